"""What an alert rule can watch, and the sentence in which each says what happened."""

from dataclasses import dataclass
from functools import cache
from typing import Literal

from bankrisk.fitting.engine import registry
from bankrisk.fitting.engine.specs import Measure, Unit
from bankrisk.fitting.engine.stored_inputs import INPUTS
from bankrisk.fitting.systemic.catalogue import SOURCES

# The source of a rule whose signal leaves no market to choose.
ANY = "any"

_TIMES = Unit("ratio", "×", 1, 1)
_RISE = Unit("decimal", "%", 100, 0)
_DAYS = Unit("calendar days", "days", 1, 0)


@dataclass(frozen=True)
class Signal:
    """Without a `unit` the score is in that of the level. A backtest skips `data_quality`.

    Where `worse` is lower, a rule fires at or below its threshold.
    """

    id: str
    name: str
    description: str
    unit: Unit | None
    sentence: str
    needs: str
    subject: Literal["institution", "group"] = "institution"
    sources: tuple[str, ...] = tuple(SOURCES)
    data_quality: bool = False
    worse: Literal["higher", "lower"] = "higher"
    measure: Measure | None = None

    @property
    def sign(self) -> int:
        return 1 if self.worse == "higher" else -1

    @property
    def about(self) -> Literal["bank", "system", "data"]:
        return "data" if self.data_quality else "system" if self.subject == "group" else "bank"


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
        "fall_against_peers",
        "Shares' fall against peers",
        "How much less of its year's high the share has kept than the median bank's has.",
        _RISE,
        "{bank}: the shares were {level} below the year's high, and had lost {score:.0%} against "
        "the median bank.",
        "six months of three banks' share prices",
        sources=(ANY,),
    ),
    Signal(
        "rank",
        "Place in the ranking",
        "From 1 for the worst, on each weekday. A rule fires at this place or a worse one.",
        Unit("place", "", 1, 0),
        "{bank} rose to place {score:.0f} in the ranking.",
        "a ranked bank",
        sources=(ANY,),
        worse="lower",
    ),
    Signal(
        "ranking_score",
        "Score in the ranking",
        "0 is typical, and about one bank in forty is above 2.",
        Unit("standard score", "", 1, 2),
        "{bank}: the score in the ranking rose to {score:.2f}.",
        "a ranked bank",
        sources=(ANY,),
    ),
    Signal(
        "feed_overdue",
        "Days a whole feed is overdue",
        "How late the next CDS quotes, share prices, option quotes or accounts of any bank are.",
        _DAYS,
        "No {feed} had arrived for any bank, {score:.0f} days after they were due.",
        "three dates of any kind of evidence",
        subject="group",
        sources=(ANY,),
        data_quality=True,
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


@cache
def signals() -> dict[str, Signal]:
    """Those above, and under its own id each estimated measure and each stored input."""
    measures = (*registry.measures().values(), *INPUTS.measures)
    return {signal.id: signal for signal in (*_SIGNALS, *map(_of_value, measures))}


def _of_value(watched: Measure) -> Signal:
    is_of_group = watched.subject == "group"
    went = "rose" if watched.worse == "higher" else "fell"
    sentence = f"{'' if is_of_group else '{bank}: '}“{watched.name}”{{series}} {went} to {{value}}."
    subject: Literal["institution", "group"] = "group" if is_of_group else "institution"
    return Signal(
        watched.id,
        watched.name,
        watched.description,
        watched.unit,
        sentence,
        f"values of {watched.id}",
        subject,
        sources=(ANY,),
        worse=watched.worse,
        measure=watched,
    )
