"""An institution's numbers in plain sentences. Each is left out when its numbers are missing."""

from dataclasses import dataclass

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.histories import MONTH, RECENT_DAYS, WEEK, days_before
from bankrisk_dashboard.institution.readings import (
    CDS_PD,
    LGD,
    OPTION_PD,
    SHARES,
    SHORT_SPREAD,
    SPREAD,
    Gauge,
    Reading,
)

# A move below this share of the level is called little changed.
_NOTABLE = 0.05
_HALF = 0.5


@dataclass(frozen=True)
class Facts:
    """`calmer_days` is the share of the spread's history, from `since`, below its last value."""

    readings: dict[Gauge, Reading]
    peers_week_change: float | None = None
    calmer_days: float | None = None
    since: str | None = None

    def beside(self, lead: Reading, gauge: Gauge) -> Reading | None:
        """Another reading, if it is of about the same time."""
        other = self.readings.get(gauge)
        if other is None:
            return None
        earlier, later = sorted((lead.date, other.date))
        return other if earlier >= days_before(later, RECENT_DAYS) else None


def paragraphs(facts: Facts) -> list[tuple[str, str]]:
    """Pairs of a lead-in and its text."""
    if (spread := facts.readings.get(SPREAD)) is None:
        first = next(iter(facts.readings.values()))
        level = f"{first.gauge.label}: {_amount(first)} on {formatting.day(first.date)}."
        return [("Level", f"There is no five-year senior CDS quote. {level}")]
    found = {
        "Level": [_level(spread), _past(facts), _chance(facts, spread)],
        "Move": [_move(spread, facts.peers_week_change), _inversion(facts, spread)],
        "Other markets": [_other_market(facts, spread, each) for each in (SHARES, OPTION_PD, LGD)],
    }
    return [(lead, " ".join(filter(None, parts))) for lead, parts in found.items() if any(parts)]


def _amount(reading: Reading, value: float | None = None) -> str:
    return formatting.quantity(reading.value if value is None else value, reading.measure)


def _level(spread: Reading) -> str:
    text = (
        f"On {formatting.day(spread.date)}, insuring its senior debt for five years cost "
        f"{_amount(spread)} a year"
    )
    if not spread.peers:
        return f"{text}."
    count = len(spread.peers)
    words = {0: "no more than for any", count: "more than for any"}
    place = words.get(spread.safer_peers, f"more than for {spread.safer_peers}")
    median = _amount(spread, spread.peer_median)
    return f"{text}: {place} of its {count} peers, whose median is {median}."


def _past(facts: Facts) -> str | None:
    if facts.calmer_days is None:
        return None
    share, since = int(100 * facts.calmer_days), formatting.day(facts.since)
    return f"It was cheaper on {share}% of days since {since}."


def _chance(facts: Facts, spread: Reading) -> str | None:
    if (chance := facts.beside(spread, CDS_PD)) is None:
        return None
    return (
        f"The quotes price in a {_amount(chance)} chance of default within a year, which includes "
        "a risk premium and so overstates the real chance."
    )


def _move(spread: Reading, of_peers: float | None) -> str | None:
    week, month = spread.change(WEEK), spread.change(MONTH)
    moves = [
        f"{_went(spread, move)} in a {period}"
        for move, period in ((week, "week"), (month, "month"))
        if move is not None
    ]
    if not moves:
        return None
    text = f"The spread {' and '.join(moves)}."
    if week is None or of_peers is None or abs(week) < _NOTABLE * spread.value:
        return text
    # In proportion, since a wide spread moves by more basis points on the same news.
    own, median = spread.value - week, (spread.peer_median or 0) - of_peers
    if min(own, median) <= 0:
        return text
    shared = (of_peers / median) / (week / own) >= _HALF
    verdict = "largely shared with them" if shared else "mostly its own"
    peers = f"The typical peer's spread {_went(spread, of_peers)} in the week"
    return f"{text} {peers}, so in proportion the move is {verdict}."


def _went(reading: Reading, move: float) -> str:
    size = formatting.difference(abs(move), reading.measure)
    if not size.startswith("+"):
        return "was unchanged"
    return f"{'rose' if move > 0 else 'fell'} {size[1:]}"


def _inversion(facts: Facts, spread: Reading) -> str | None:
    short = facts.readings.get(SHORT_SPREAD)
    if short is None or short.date != spread.date or short.value <= spread.value:
        return None
    return (
        f"The curve is inverted: one year costs {_amount(short)}, more than the five-year "
        "spread, which is how markets price trouble soon."
    )


def _other_market(facts: Facts, spread: Reading, gauge: Gauge) -> str | None:
    reading = facts.beside(spread, gauge)
    if reading is None or (move := reading.change(MONTH)) is None:
        return None
    subject = {
        SHARES: "The distance to default from its shares (lower is worse)",
        OPTION_PD: "The chance of default from its options",
        LGD: "The loss given default that CDS and options imply",
    }[gauge]
    return f"{subject} {_went(reading, move)} in a month, and is {_amount(reading)}."
