"""What each market says of one institution: the level, its moves, and its place among peers."""

from collections import defaultdict
from dataclasses import dataclass
from statistics import median

from bankrisk_dashboard.common import histories
from bankrisk_dashboard.common.client import Json, Reply
from bankrisk_dashboard.common.histories import RECENT_DAYS, WEEK, days_before
from bankrisk_dashboard.common.view import View

_LEAST_PEERS = 2


@dataclass(frozen=True)
class Gauge:
    """One series."""

    label: str
    measure: str
    tab: str
    horizon: float | None = None
    tier: str | None = None

    def matches(self, row: Json) -> bool:
        own = (self.measure, self.horizon, self.tier)
        return (row["measure"], row["horizon"], row["tier"]) == own


SPREAD = Gauge("5Y CDS spread", "cds_spread", "curves", 5, "senior")
SHORT_SPREAD = Gauge("1Y CDS spread", "cds_spread", "curves", 1, "senior")
CDS_PD = Gauge("Default in a year, from CDS", "cds_pd", "curves", 1, "senior")
SHARES = Gauge("Distance to default, from shares", "merton_distance", "distance")
OPTION_PD = Gauge("Default in a year, from options", "option_pd", "options")
LGD = Gauge("Implied loss given default", "implied_lgd", "options")
_GAUGES = (
    SPREAD,
    SHORT_SPREAD,
    Gauge("5Y non-preferred CDS spread", "cds_spread", "curves", 5, "senior_non_preferred"),
    Gauge("5Y subordinated CDS spread", "cds_spread", "curves", 5, "subordinated"),
    CDS_PD,
    Gauge("Distance to default, from CDS", "comparable_distance", "distance"),
    SHARES,
    OPTION_PD,
    LGD,
    Gauge("5Y senior bond spread", "bond_spread", "bonds", 5, "senior"),
    Gauge("5Y subordinated bond spread", "bond_spread", "bonds", 5, "subordinated"),
)


@dataclass(frozen=True)
class Reading:
    """`peers` are the other banks' values on about the same day."""

    gauge: Gauge
    measure: Json
    row: Json
    last_year: Json
    peers: dict[str, float]

    @property
    def date(self) -> str:
        return str(self.row["date"])

    @property
    def value(self) -> float:
        return float(self.row["value"])

    def change(self, days: int) -> float | None:
        return histories.change(self.last_year, self.date, days)

    @property
    def peer_median(self) -> float | None:
        return median(self.peers.values()) if self.peers else None

    @property
    def safer_peers(self) -> int:
        sign = 1 if self.measure["worse"] == "higher" else -1
        return sum(sign * peer < sign * self.value for peer in self.peers.values())


def readings(view: View, institution: str, *, with_peers: bool = True) -> list[Reading]:
    """Each gauge that has a value by the chosen day, on its own last day."""
    by_day: dict[str, dict[Gauge, Json]] = defaultdict(dict)
    for row in view.latest(sorted({gauge.measure for gauge in _GAUGES}), institution):
        if gauge := next((each for each in _GAUGES if each.matches(row)), None):
            by_day[row["date"]][gauge] = row
    found = []
    for day, rows in by_day.items():
        measures = sorted({gauge.measure for gauge in rows})
        history = view.series(measures, institution, start=days_before(day, 365), end=day)
        for gauge, row in rows.items():
            peers = _peer_values(view, institution, gauge, day, RECENT_DAYS) if with_peers else {}
            peers = peers if len(peers) >= _LEAST_PEERS else {}
            last_year = next(filter(gauge.matches, history))
            found.append(Reading(gauge, view.measures[gauge.measure], row, last_year, peers))
    return sorted(found, key=lambda reading: _GAUGES.index(reading.gauge))


def peers_week_change(view: View, reading: Reading) -> float | None:
    """The median of their moves."""
    then = days_before(reading.date, WEEK)
    before = _peer_values(view, reading.row["institution"], reading.gauge, then, WEEK - 1)
    moves = [reading.peers[bank] - value for bank, value in before.items() if bank in reading.peers]
    return median(moves) if len(moves) >= _LEAST_PEERS else None


def newest_day(view: View, gauge: Gauge) -> str | None:
    """The last on which any of the group has a value."""
    day: str | None = _cross_section(view, gauge, limit=1).meta["date"]
    return day


def _peer_values(view: View, bank: str, gauge: Gauge, day: str, oldest: int) -> dict[str, float]:
    """Those from at most `oldest` days before."""
    first = days_before(day, oldest)
    return {
        peer: row["value"]
        for row in _cross_section(view, gauge, end=day).data
        if (peer := row["institution"]) != bank
        and row["date"] >= first
        and (view.institutions[peer]["exited_on"] or "9") > day
    }


def _cross_section(view: View, gauge: Gauge, **query: str | int) -> Reply:
    """The service remembers it, so all the group's banks share one reading."""
    series = {"measure": gauge.measure, "tier": gauge.tier, "horizon": gauge.horizon}
    return view.api.get("/estimates/cross-section", group=view.group["id"], **series, **query)
