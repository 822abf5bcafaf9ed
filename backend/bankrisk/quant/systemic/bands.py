"""Four crisis bands and the 0-4 crisis level (Matros and Vilsmeier 2012, section 5.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from itertools import pairwise

import numpy as np

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.systemic.panel import add_weekdays

BANDS = 4
EPISODE_WEEKDAYS = 50
MIN_PERCENTILE_VALUES = 12
# The percentiles of a few months would call any uptick a crisis.
MIN_PERCENTILE_SPAN = np.timedelta64(365, "D")
# How far a band is put above the one below when the data give no higher figure.
STEP_UP = 0.1
CALM_PERCENTILE = 25


@dataclass(frozen=True)
class Episode:
    """A period whose mean index sets a band. Both dates are included."""

    name: str
    start: date
    end: date

    def __post_init__(self) -> None:
        if self.end < self.start:
            raise InvalidRequestError(f"The episode '{self.name}' ends before it starts.")

    @classmethod
    def before(cls, name: str, event: date) -> "Episode":
        """The 50 weekdays before `event`."""
        return cls(name, add_weekdays(event, -EPISODE_WEEKDAYS), add_weekdays(event, -1))

    @classmethod
    def starting(cls, name: str, event: date) -> "Episode":
        """The 50 weekdays from `event` on."""
        return cls(name, add_weekdays(event, 0), add_weekdays(event, EPISODE_WEEKDAYS - 1))


PAPER_EPISODES = (
    # The paper gives no dates for this one; these are centred on the low of 9 October 2002.
    Episode.starting("Early 2000s recession", date(2002, 9, 4)),
    Episode.before("Before the Bear Stearns takeover", date(2008, 3, 16)),
    Episode.before("Before the Lehman bankruptcy", date(2008, 9, 15)),
    Episode.starting("After the Lehman bankruptcy", date(2008, 9, 15)),
)


@dataclass(frozen=True)
class BandRule:
    """Mildest band first. A band uses its percentile if its episode is None or not covered.

    Some day is the worst of any sample, so a percentile is raised to its multiple of the calm
    level, the index's lower quartile, and to its floor, which is in the units of the index.
    """

    episodes: Sequence[Episode | None] = PAPER_EPISODES
    percentiles: Sequence[float] = (70.0, 85.0, 95.0, 99.0)
    calm_multiples: Sequence[float] = (1.5, 2.0, 2.5, 3.0)
    floors: Sequence[float] = (0.0, 0.0, 0.0, 0.0)

    def __post_init__(self) -> None:
        if len(self.episodes) != BANDS or len(self.percentiles) != BANDS:
            raise InvalidRequestError("Crisis bands need four episodes and four percentiles.")
        if len(self.calm_multiples) != BANDS or len(self.floors) != BANDS:
            raise InvalidRequestError("Crisis bands need four multiples of calm and four floors.")
        if not all(low < high for low, high in pairwise([0, *self.percentiles, 100])):
            raise InvalidRequestError("Band percentiles must increase, between 0 and 100.")


DEFAULT_BANDS = BandRule()


class Basis(StrEnum):
    EPISODE = "episode"
    PERCENTILE = "percentile"
    ADJUSTED = "adjusted"
    RAISED = "raised"


@dataclass(frozen=True)
class Bands:
    """Mildest band first."""

    thresholds: Floats
    """Strictly increasing, in the units of the index."""
    bases: tuple[Basis, ...]
    descriptions: tuple[str, ...]
    """Where each threshold came from, in words for the user."""
    reordered: bool
    """The episodes were not in order of severity in these data, and were sorted."""


def crisis_bands(dates: Dates, index: Floats, rule: BandRule = DEFAULT_BANDS) -> Bands:
    """Thresholds from the whole of `index` [days]: episode means, else raised percentiles.

    Episodes outrank percentiles: a percentile that does not fit between its neighbours is moved.
    An index that never left calm had no crisis in the episodes either, so they are not used.
    """
    dates, index = dates[np.isfinite(index)], index[np.isfinite(index)]
    stressed = _ever_stressed(index, rule)
    means = [_episode_mean(dates, index, e) if stressed else None for e in rule.episodes]
    found = [(m, e.name) for m, e in zip(means, rule.episodes, strict=True) if e and m is not None]
    slots = [band for band, mean in enumerate(means) if mean is not None]
    anchors = dict(zip(slots, sorted(found), strict=True))
    if len(anchors) < BANDS and (
        len(index) < MIN_PERCENTILE_VALUES or dates[-1] - dates[0] < MIN_PERCENTILE_SPAN
    ):
        raise NotEnoughDataError(
            "Crisis bands need an index that covers all four reference episodes, or at least a "
            "year of it to take percentiles from. Import a longer history."
        )

    stand_ins = _stand_ins(index, rule)
    thresholds: list[float] = []
    bases, descriptions = [], []
    for band in range(BANDS):
        if band in anchors:
            value, basis = anchors[band][0], Basis.EPISODE
            description = f"Mean index: {anchors[band][1]}"
        else:
            value, basis, description = stand_ins[band]
        floor = thresholds[-1] if thresholds else -np.inf
        next_anchor = min((slot for slot in anchors if slot > band), default=None)
        ceiling = np.inf if next_anchor is None else anchors[next_anchor][0]
        if value <= floor or (band not in anchors and value >= ceiling):
            floor = thresholds[-1] if thresholds else index.min()
            if next_anchor is not None and floor < ceiling:
                value = floor + (ceiling - floor) / (next_anchor - band + 1)
            else:
                value = floor + STEP_UP * (abs(floor) or 1.0)
            basis, description = Basis.ADJUSTED, f"{description}, moved to keep the bands in order"
        thresholds.append(value)
        bases.append(basis)
        descriptions.append(description)
    return Bands(np.array(thresholds), tuple(bases), tuple(descriptions), found != sorted(found))


def crisis_levels(index: Floats, thresholds: Floats) -> Floats:
    """How many thresholds ([4] or [days, 4]) the index has reached: 0 to 4, NaN if unknown."""
    reached = (index[:, None] >= thresholds).sum(axis=1)
    return np.where(np.isfinite(index) & np.isfinite(thresholds).all(axis=-1), reached, np.nan)


def _ever_stressed(index: Floats, rule: BandRule) -> bool:
    if not len(index):
        return False
    calm = np.percentile(index, CALM_PERCENTILE)
    return bool(index.max() >= max(rule.calm_multiples[0] * calm, rule.floors[0]))


def _stand_ins(index: Floats, rule: BandRule) -> list[tuple[float, Basis, str]]:
    """For each band, the highest of its percentile, its multiple of calm and its floor."""
    calm, *percentiles = np.percentile(index, [CALM_PERCENTILE, *rule.percentiles]).tolist()
    stand_ins = []
    for band, multiple in enumerate(rule.calm_multiples):
        name = f"{rule.percentiles[band]:g} of the index"
        candidates = [
            (percentiles[band], Basis.PERCENTILE, f"Percentile {name}"),
            (multiple * calm, Basis.RAISED, f"{multiple:g} times the index's lower quartile"),
            (rule.floors[band], Basis.RAISED, f"The band's floor, as percentile {name} is lower"),
        ]
        stand_ins.append(max(candidates, key=lambda candidate: candidate[0]))
    return stand_ins


def _episode_mean(dates: Dates, index: Floats, episode: Episode | None) -> float | None:
    """None unless the episode is over and the index has a value in each half of it."""
    if episode is None:
        return None
    start, end = np.datetime64(episode.start, "D"), np.datetime64(episode.end, "D")
    inside = (dates >= start) & (dates <= end)
    if not inside.any() or dates[-1] < np.busday_offset(end, 0, roll="backward"):
        return None
    middle = start + (end - start) // 2
    return float(index[inside].mean()) if dates[inside][0] <= middle <= dates[inside][-1] else None
