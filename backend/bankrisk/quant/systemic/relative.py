"""Relative risk and event tables (Matros and Vilsmeier 2012, section 5.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.arrays import Dates, Floats, Ints
from bankrisk.quant.systemic.panel import add_weekdays, months, trailing_mean

HISTORY_DAYS = 1096
MIN_HISTORY_DAYS = 365
# A bank quoted only in calm years has a low mean without being resilient.
RESILIENT_COVERAGE = 0.9

Window = tuple[int, int]
PEER_WINDOWS: tuple[Window, ...] = ((1, 10), (10, 20), (20, 40), (30, 60))  # Tables 5 and 6
HISTORY_WINDOWS: tuple[Window, ...] = ((1, 10), (30, 136), (137, 180), (181, 225))  # Table 7


def resilient_bank(levels: Floats) -> Ints:
    """The reference bank's column on each day [days], judged on the whole sample; -1 if none.

    It is the bank with the lowest mean among those with nearly the fullest history. On a day when
    that bank has no quote, the next best stands in.
    """
    return best_quoted(np.isfinite(levels), resilience_ranking(levels))


def resilience_ranking(levels: Floats) -> Ints:
    """Columns of the banks ever quoted, most resilient first."""
    quoted = np.isfinite(levels)
    return _ranking(np.where(quoted, levels, 0.0).sum(axis=0), quoted.sum(axis=0))


def resilient_bank_as_known(dates: Dates, levels: Floats) -> Ints:
    """As `resilient_bank`, with the banks ranked each month on the days before it."""
    quoted = np.isfinite(levels)
    totals = np.cumsum(np.where(quoted, levels, 0.0), axis=0)
    counts = np.cumsum(quoted, axis=0)
    reference = np.full(len(dates), -1)
    for month in months(dates)[1:]:
        ranking = _ranking(totals[month.start - 1], counts[month.start - 1])
        reference[month] = best_quoted(quoted[month], ranking)
    return reference


def own_history_mean(dates: Dates, levels: Floats, min_days: int = MIN_HISTORY_DAYS) -> Floats:
    """Each bank's mean over the three years before each day; NaN in its first `min_days`."""
    return trailing_mean(dates, levels, HISTORY_DAYS, min_days)


@dataclass(frozen=True)
class EventTable:
    """Each array is [banks, windows]."""

    windows: tuple[Window, ...]
    means: Floats
    """NaN where the bank has no value in the window."""
    days: Ints
    """How many values each mean rests on."""


def event_table(
    dates: Dates, spreads: Floats, event: date, windows: Sequence[Window] = PEER_WINDOWS
) -> EventTable:
    """Mean `spreads` [days, banks] over windows before `event`.

    A window (1, 10) runs from the tenth weekday before the event to the first, both included.
    Counting weekdays rather than rows gives monthly and daily panels the same periods.
    """
    means = np.full((spreads.shape[1], len(windows)), np.nan)
    days = np.zeros(means.shape, dtype=np.int64)
    for column, (nearest, farthest) in enumerate(windows):
        if not 1 <= nearest <= farthest:
            raise InvalidRequestError(
                f"The window {nearest}-{farthest} must count weekdays before the event, "
                "nearest first, as in 1-10."
            )
        start, end = (np.datetime64(add_weekdays(event, -back)) for back in (farthest, nearest))
        inside = spreads[(dates >= start) & (dates <= end)]
        days[:, column] = count = np.isfinite(inside).sum(axis=0)
        np.divide(np.nansum(inside, axis=0), count, out=means[:, column], where=count > 0)
    return EventTable(tuple(windows), means, days)


def _ranking(totals: Floats, counts: Ints) -> Ints:
    """Columns of the banks ever quoted, most resilient first."""
    seen = np.flatnonzero(counts)
    patchy = counts[seen] < RESILIENT_COVERAGE * counts.max(initial=0)
    return seen[np.lexsort((totals[seen] / counts[seen], patchy))]


def best_quoted(quoted: np.ndarray, ranking: Ints) -> Ints:
    """The first column of `ranking` that is quoted on each day [days], or -1."""
    if not len(ranking):
        return np.full(len(quoted), -1)
    ranked = quoted[:, ranking]
    return np.where(ranked.any(axis=1), ranking[ranked.argmax(axis=1)], -1)
