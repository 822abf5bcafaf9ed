"""Which reading of a series counts on a day: the latest that was published and is not stale."""

from dataclasses import dataclass

import numpy as np

from bankrisk.quant.arrays import Bools, Dates, Floats, Ints
from bankrisk.quant.systemic.panel import day_numbers, latest_row


@dataclass(frozen=True)
class Cadence:
    """In calendar days. A reading counts from `lag` after its date until the next is `grace` late.

    The next is due after the same gap as the last, if that was at most `longest`; else `usual`.
    """

    lag: int
    usual: int
    longest: int
    grace: int

    @property
    def reach(self) -> int:
        """No reading older than this bears on a day."""
        return self.lag + 2 * self.longest + self.grace


MARKETS = Cadence(lag=0, usual=1, longest=35, grace=10)
ACCOUNTS = Cadence(lag=60, usual=92, longest=370, grace=92)
ANY_SERIES = Cadence(lag=0, usual=1, longest=370, grace=10)


def rows_in_force(dates: Dates, present: Bools, days: Dates, cadence: Cadence) -> Ints:
    """For each of `days` and each bank, a row of `present` [dates, banks], or −1 for none."""
    if not len(dates):
        return np.full((len(days), present.shape[1]), -1)
    numbers, published = day_numbers(dates), day_numbers(days) - cadence.lag
    # A first row of −1 answers for the days before any reading.
    latest = np.vstack([np.full((1, present.shape[1]), -1), latest_row(present)])
    rows = latest[np.searchsorted(numbers, published, side="right")]
    before = np.take_along_axis(latest, np.maximum(rows, 0), axis=0)
    gap = numbers[rows] - numbers[before]
    due = np.where((before >= 0) & (gap <= cadence.longest), gap, cadence.usual)
    age = published[:, None] - numbers[rows]
    return np.where((rows >= 0) & (age <= due + cadence.grace), rows, -1)


def days_late(dates: Dates, days: Dates, cadence: Cadence) -> Floats:
    """On each of `days`, how long ago the next of `dates` was due. NaN before the third.

    It is due after the shorter of the last two gaps, so that one outage does not set the pace.
    """
    numbers, published = day_numbers(dates), day_numbers(days) - cadence.lag
    gaps = np.diff(numbers).astype(float)
    due = np.concatenate([[np.nan] * 2, np.minimum(gaps[1:], gaps[:-1]).clip(max=cadence.longest)])
    rows = np.maximum(np.searchsorted(numbers, published, side="right") - 1, 0)
    return np.asarray(np.maximum(published - numbers[rows] - due[rows], 0))
