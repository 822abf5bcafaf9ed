"""The demo's story: calm years, a crisis with a failure and a rescue, a run, and today's worry."""

import zlib
from dataclasses import dataclass
from datetime import date

import numpy as np

from bankrisk.quant.arrays import Bools, Dates, Floats

SEED = 20_080_915
DAYS_A_YEAR = 261
YEARS = 5
# Years before today.
FAILURE, RESCUE, RUN = 2.1, 2.0, 0.45
_CALM = ((5, 0.05), (4.4, 0.0), (4.2, 0.22), (3.9, 0.03), (3.1, 0.0))
_CRISIS = ((2.6, 0.3), (2.4, 0.25), (2.12, 0.6), (2.04, 1.0), (1.85, 0.8), (1.3, 0.3))
_STRESS = (*_CALM, *_CRISIS, (0.5, 0.1), (0.15, 0.14), (0, 0.24))


@dataclass(frozen=True)
class Bank:
    """`trouble` is (years ago, distance lost) for what befalls this bank alone."""

    id: str
    name: str
    calm_distance: float
    exposure: float
    trouble: tuple[tuple[float, float], ...] = ((0, 0),)
    listed_years_ago: float = YEARS
    failed_years_ago: float | None = None


FAILED = Bank(
    "DUNM", "Dunmarrow Bancorp", 5.7, 1.15, ((3, 0), (2.3, 1.0), (2.1, 2.3)), YEARS, FAILURE
)
RESCUED = Bank("HOLB", "Hollinbeck Group", 5.9, 1.1, ((2.7, 0), (RESCUE, 1.1), (1.95, 0), (0, 0)))
WORSENING = Bank("KEST", "Kestrelby Savings", 5.8, 1.0, ((0.5, 0), (0.08, 0.9), (0, 1.9)))
BANKS = (
    Bank("ALDM", "Aldermoor Bank", 6.7, 0.7),
    Bank("BRWT", "Brindlewater Trust", 6.3, 0.9),
    Bank("CALV", "Calverhithe Financial", 6.0, 1.1),
    FAILED,
    Bank("ELMG", "Elmsgarth Banking Group", 6.4, 0.85),
    Bank("FARD", "Farrowdale Bank", 5.6, 1.05),
    Bank("GLEH", "Glenharrow Capital", 5.9, 1.2),
    RESCUED,
    Bank("IRVL", "Ironvale Commercial Bank", 6.1, 0.95),
    Bank("JUNQ", "Juniper Quay Bank", 5.5, 0.9, listed_years_ago=3.4),
    WORSENING,
    Bank("LARK", "Larkmere Mutual", 6.2, 0.75),
)
# These have no CDS. The first fails in a run.
SMALL_BANKS = {
    "TIDE": "Tidewell Venture Bank",
    "MOSS": "Mossbury Bancshares",
    "NETH": "Netherfold Trust",
    "UPCR": "Upcroft National Bank",
    "VALE": "Valebridge Financial",
    "WHIN": "Whinmoor Savings",
    "YARR": "Yarrowgate Community Bank",
    "ASHK": "Ashkirk Farmers Bank",
    "BECK": "Beckhollow State Bank",
    "COPP": "Coppersedge Bank",
}
RUN_ON = "TIDE"


@dataclass(frozen=True)
class Market:
    """The hidden state behind every simulated file. Grids are [days, banks], in BANKS' order."""

    dates: Dates
    years_ago: Floats
    stress: Floats
    distances: Floats
    trading: Bools

    def day(self, years_ago: float) -> date:
        """The first business day that is at most so many years ago."""
        found: date = self.dates[np.argmax(self.years_ago <= years_ago)].item()
        return found


def simulate(today: date) -> Market:
    """The same story on any day: only its dates move."""
    back = np.arange(YEARS * DAYS_A_YEAR)[::-1]
    years_ago = back / DAYS_A_YEAR
    stress = story(years_ago, _STRESS)
    stress = stress + (0.035 + 0.05 * stress) * wander("stress", (len(back),), 25)
    distances = np.column_stack(
        [
            bank.calm_distance - 2.6 * bank.exposure * stress - story(years_ago, bank.trouble)
            for bank in BANKS
        ]
    )
    distances += 0.1 * wander("distances", distances.shape, 60)
    trading = np.column_stack(
        [
            (years_ago <= b.listed_years_ago) & (years_ago > (b.failed_years_ago or -1))
            for b in BANKS
        ]
    )
    dates = np.busday_offset([today], -back, roll="preceding")
    return Market(dates, years_ago, stress, np.maximum(distances, 0.5), trading)


def story(years_ago: Floats, turning_points: tuple[tuple[float, float], ...]) -> Floats:
    """Straight lines between (years ago, level) points, oldest first."""
    times, levels = np.array(turning_points).T
    return np.interp(-years_ago, -times, levels)


def random_stream(name: str) -> np.random.Generator:
    """Each use has its own stream, so that adding one leaves the others as they were."""
    return np.random.default_rng([SEED, zlib.crc32(name.encode())])


def wander(name: str, shape: tuple[int, ...], memory_days: float) -> Floats:
    """Mean-reverting noise of unit variance along the first axis."""
    path = random_stream(name).standard_normal(shape)
    kept = np.exp(-1 / memory_days)
    for day in range(1, len(path)):
        path[day] = kept * path[day - 1] + np.sqrt(1 - kept**2) * path[day]
    return path
