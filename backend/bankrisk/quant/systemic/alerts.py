"""Turn a score into alerts that fire once per episode."""

from dataclasses import dataclass

import numpy as np

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.arrays import Dates, Floats, Ints
from bankrisk.quant.systemic.panel import day_numbers


@dataclass(frozen=True)
class Trigger:
    """Fires at `threshold` or above; can fire again only after the score has calmed down."""

    threshold: float
    rearm_below: float | None = None
    """The score must fall below this to count as calm. None means `threshold`."""
    rearm_days: int = 30
    """Calendar days from the first calm value to the one that ends the episode."""
    confirmations: int = 1
    """Values in a row at the threshold before firing. Two ignores a single bad quote."""
    lapse_days: int | None = None
    """Calendar days without a score that end an episode. None means that no gap does."""

    def __post_init__(self) -> None:
        if not np.isfinite(self.threshold):
            raise InvalidRequestError("An alert's threshold must be a number.")
        if self.rearm_below is not None and not self.rearm_below <= self.threshold:
            raise InvalidRequestError("An alert must re-arm at or below its threshold.")
        if self.rearm_days < 0 or self.confirmations < 1:
            raise InvalidRequestError(
                "An alert needs at least one confirming value, and zero or more days to re-arm."
            )


@dataclass(frozen=True)
class Alert:
    """One episode. Later data can only fill in `cleared`."""

    column: int
    fired: np.datetime64
    score: float
    """On the day it fired."""
    cleared: np.datetime64 | None
    """The day the rule re-armed; None while the episode lasts."""


def find_alerts(dates: Dates, scores: Floats, trigger: Trigger) -> list[Alert]:
    """Alerts on `scores` ([days, banks], or [days] as column 0), in the order they fired.

    A day without a score changes nothing: short of the trigger's `lapse_days`, a gap neither ends
    an episode nor starts a second.
    For a measure where lower is worse, negate the scores and the trigger's levels.
    """
    columns = scores[None, :] if scores.ndim == 1 else scores.T
    alerts = []
    for column, series in enumerate(columns):
        for rows, lapse in _spells(dates, np.flatnonzero(~np.isnan(series)), trigger.lapse_days):
            when, values = dates[rows], series[rows]
            for fired, cleared in _episodes(when, values, trigger):
                end = lapse if cleared is None else when[cleared]
                alerts.append(Alert(column, when[fired], float(values[fired]), end))
    return sorted(alerts, key=lambda alert: (alert.fired, alert.column))


def _spells(dates: Dates, rows: Ints, days: int | None) -> list[tuple[Ints, np.datetime64 | None]]:
    """The rows between silences of over `days`, each with the day on which the silence ends it."""
    if days is None or not len(rows):
        return [(rows, None)]
    breaks = np.flatnonzero(np.diff(day_numbers(dates[rows])) > days) + 1
    spells = [(own, dates[own[-1]] + days) for own in np.split(rows, breaks)]
    return [(own, lapse if lapse < dates[-1] else None) for own, lapse in spells]


def _episodes(dates: Dates, scores: Floats, trigger: Trigger) -> list[tuple[int, int | None]]:
    rows, days = np.arange(len(scores)), day_numbers(dates)
    calm = scores < (trigger.threshold if trigger.rearm_below is None else trigger.rearm_below)
    last_below = np.maximum.accumulate(np.where(scores >= trigger.threshold, -1, rows))
    can_fire = np.flatnonzero(rows - last_below >= trigger.confirmations)
    calm_since = np.minimum(np.maximum.accumulate(np.where(calm, -1, rows)) + 1, rows)
    can_clear = np.flatnonzero(calm & (days - days[calm_since] >= trigger.rearm_days))

    def first_after(candidates: np.ndarray, row: int) -> int | None:
        position = np.searchsorted(candidates, row, side="right")
        return int(candidates[position]) if position < len(candidates) else None

    episodes = []
    cleared: int | None = -1
    while cleared is not None and (fired := first_after(can_fire, cleared)) is not None:
        cleared = first_after(can_clear, fired)
        episodes.append((fired, cleared))
    return episodes
