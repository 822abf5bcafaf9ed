"""What an alert rule can watch, and the sentence in which each says what happened."""

from dataclasses import dataclass
from typing import Literal

from bankrisk.fitting.engine.specs import Unit

_TIMES = Unit("ratio", "×", 1, 1)
_RISE = Unit("decimal", "%", 100, 0)
_DAYS = Unit("calendar days", "days", 1, 0)


@dataclass(frozen=True)
class Signal:
    """Without a `unit` the score is in that of the level. A backtest skips `data_quality`."""

    id: str
    name: str
    description: str
    unit: Unit | None
    sentence: str
    needs: str
    subject: Literal["institution", "group"] = "institution"
    sources: tuple[str, ...] = ("cds", "ipod")
    data_quality: bool = False


_SIGNALS = (
    Signal(
        "crisis_level",
        "Crisis level",
        "The group's crisis level as known, from 0 to 4.",
        Unit("level from 0 to 4", "of 4", 1, 0),
        "The {title} index rose to crisis level {score:.0f} of 4, at {level}.",
        "a year of the index",
        subject="group",
    ),
    Signal(
        "index_jump",
        "Rise of the index in a week",
        "From market moves alone: new members and weights do not count.",
        _RISE,
        "The {title} index rose {score:.0%} in a week, to {level}.",
        "two banks with two months of history",
        subject="group",
    ),
    Signal(
        "level",
        "Level",
        "The bank's spread or PoD itself.",
        None,
        "{bank}: the {noun} reached {level}.",
        "a quote",
    ),
    Signal(
        "above_peers",
        "Multiple of peers",
        "The bank's level over the median of the other banks.",
        _TIMES,
        "{bank}: the {noun} of {level} was {score:.1f} times the median of its peers.",
        "three banks quoted together",
    ),
    Signal(
        "above_history",
        "Multiple of own history",
        "The bank's level over its own mean of the previous three years.",
        _TIMES,
        "{bank}: the {noun} of {level} was {score:.1f} times its own three-year mean.",
        "more than a year of history",
    ),
    Signal(
        "jump",
        "Rise in a week",
        "The rise in the bank's level over seven calendar days.",
        _RISE,
        "{bank}: the {noun} rose {score:.0%} in a week, to {level}.",
        "more than a week of history",
    ),
    Signal(
        "inversion",
        "One-year spread above five-year",
        "How far the one-year CDS spread lies above the five-year: fear of the near term.",
        _RISE,
        "{bank}: the one-year CDS spread was {score:+.0%} against the five-year spread of {level}.",
        "one-year and five-year CDS quotes",
        sources=("cds",),
    ),
    Signal(
        "divergence",
        "Parting from the other market",
        "Option PoD over CDS (or the reverse), as a multiple of that ratio in the past year.",
        _TIMES,
        "{bank}: the {noun} of {level} was {score:.1f} times what its usual ratio to the "
        "{other_noun} implies.",
        "two months of both option PoD and CDS for one bank",
    ),
    Signal(
        "overdue",
        "Days overdue",
        "How late the bank's next quote is, while other banks' quotes arrive.",
        _DAYS,
        "{bank}: the next {noun} was {score:.0f} days overdue.",
        "a quote",
        data_quality=True,
    ),
    Signal(
        "unchanged",
        "Days unchanged",
        "For how long the bank's quote has shown the same value.",
        _DAYS,
        "{bank}: the {noun} had stood at {level} for {score:.0f} days.",
        "a quote",
        data_quality=True,
    ),
)
SIGNALS = {signal.id: signal for signal in _SIGNALS}
