"""How well a score picked out the banks that got into trouble, judged within each date.

Pooling the dates would mostly measure the calendar: any score that is high in a crisis does well.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from bankrisk.quant.arrays import Bools, Dates, Floats
from bankrisk.quant.systemic.alerts import Alert
from bankrisk.quant.systemic.backtest import DistressEvent
from bankrisk.quant.systemic.panel import day_numbers

AFTERMATH_DAYS = 180
# Two or three events can agree by chance, and would give an interval of no width.
_LEAST_FOR_AN_INTERVAL = 4


@dataclass(frozen=True)
class RocArea:
    """The 95% interval treats events as independent, which those of one crisis are not."""

    area: float
    low: float | None
    high: float | None
    events: int


@dataclass(frozen=True)
class Fates:
    """[days, banks]: whether an event follows within the horizon, or has just happened."""

    dates: Dates
    events: Sequence[DistressEvent]
    horizon_days: int
    doomed: Bools
    aftermath: Bools


def fates(dates: Dates, banks: int, events: Sequence[DistressEvent], horizon_days: int) -> Fates:
    doomed, aftermath = np.zeros((2, len(dates), banks), dtype=bool)
    for event in events:
        ahead = _days_ahead(dates, event)
        doomed[:, event.column] |= (ahead >= 1) & (ahead <= horizon_days)
        aftermath[:, event.column] |= (ahead <= 0) & (ahead >= -AFTERMATH_DAYS)
    return Fates(dates, events, horizon_days, doomed, aftermath)


def shares_outscored(scores: Floats, known: Fates) -> Floats:
    """[days, events]: the share of the day's quiet banks that the event's bank outscored.

    Ties count half. It is NaN outside the horizon before the event.
    """
    quiet = np.isfinite(scores) & ~known.doomed & ~known.aftermath
    shares = np.full(scores.shape, np.nan)
    for row in np.flatnonzero(known.doomed.any(axis=1) & quiet.any(axis=1)):
        others, banks = np.sort(scores[row, quiet[row]]), known.doomed[row] & ~np.isnan(scores[row])
        below = np.searchsorted(others, scores[row, banks], side="left")
        not_above = np.searchsorted(others, scores[row, banks], side="right")
        shares[row, banks] = (below + not_above) / (2 * len(others))
    found = np.full((len(scores), len(known.events)), np.nan)
    for place, event in enumerate(known.events):
        ahead = _days_ahead(known.dates, event)
        before = (ahead >= 1) & (ahead <= known.horizon_days)
        found[before, place] = shares[before, event.column]
    return found


def roc_area(shares: Floats) -> RocArea | None:
    """`shares_outscored`, averaged over each event's days and then over the events."""
    means = np.nanmean(shares[:, np.isfinite(shares).any(axis=0)], axis=0) if shares.size else []
    if len(means) < _LEAST_FOR_AN_INTERVAL:
        return RocArea(float(np.mean(means)), None, None, len(means)) if len(means) else None
    area, count = float(np.mean(means)), len(means)
    reach = float(stdtrit(count - 1, 0.975) * np.std(means, ddof=1) / np.sqrt(count))
    return RocArea(area, max(area - reach, 0), min(area + reach, 1), count)


def is_settled(known: Fates) -> Bools:
    """[days] whose horizon has passed, as far as the data or the calendar show."""
    last = max([known.dates[-1], *(np.datetime64(event.day, "D") for event in known.events)])
    return np.asarray(known.dates + known.horizon_days <= last)


def was_under_alert(alerts: Sequence[Alert], event: DistressEvent, days_before: int) -> bool:
    """An alert that fired years early and never cleared is a warning too."""
    day = np.datetime64(event.day, "D") - days_before
    return any(
        each.column == event.column
        and each.fired <= day
        and (each.cleared is None or each.cleared > day)
        for each in alerts
    )


def years_watched(dates: Dates, scores: Floats, horizon_days: int) -> float:
    """From each bank's first score to its last that is old enough to judge, summed over banks."""
    days = day_numbers(dates)
    judged = np.isfinite(scores.reshape(len(days), -1)) & (days + horizon_days <= days[-1])[:, None]
    spans = days[::-1][judged[::-1].argmax(axis=0)] - days[judged.argmax(axis=0)]
    return float(spans[judged.any(axis=0)].sum() / 365.25)


def _days_ahead(dates: Dates, event: DistressEvent) -> np.ndarray:
    return np.asarray(np.datetime64(event.day, "D").astype(np.int64) - day_numbers(dates))
