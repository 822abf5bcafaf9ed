"""Calendar arithmetic on ragged panels. Nothing here reads a day later than the one it values."""

from datetime import date

import numpy as np

from bankrisk.quant.arrays import Dates, Floats, Ints

# A quote stands for its bank's usual spacing plus this many days, which bridges any holiday.
GRACE_DAYS = 6
LONGEST_SPACING_DAYS = 31


def day_numbers(dates: Dates) -> Ints:
    return dates.astype("datetime64[D]").astype(np.int64)


def add_weekdays(day: date, count: int) -> date:
    """Counted from `day`, or from the next Monday if it falls on a weekend."""
    return date.fromisoformat(str(np.busday_offset(day, count, roll="forward")))


def months(dates: Dates) -> list[slice]:
    """The rows of each calendar month. As-known estimates are renewed at each `start`.

    A month's first row is known when it arrives; its last is not, if the data end mid-month.
    """
    starts = np.unique(dates.astype("datetime64[M]"), return_index=True)[1].tolist()
    return [slice(*bounds) for bounds in zip(starts, [*starts[1:], len(dates)], strict=False)]


def latest_row(present: np.ndarray) -> Ints:
    """For each day and bank, the last row up to that day where `present` holds, or -1."""
    rows = np.arange(len(present))[:, None]
    return np.maximum.accumulate(np.where(present, rows, -1), axis=0)


def usual_spacing(dates: Dates, levels: Floats) -> Floats:
    """Days between a bank's quotes as of each day: 1 if daily, about 30 if monthly.

    The shorter of its last two gaps, so that one outage does not make a daily bank monthly.
    """
    days = day_numbers(dates)
    quoted = np.isfinite(levels)
    spacing = np.ones(levels.shape)
    for bank in range(levels.shape[1]):
        rows = np.flatnonzero(quoted[:, bank])
        gaps = np.diff(days[rows])
        spacing[rows[2:], bank] = np.minimum(np.minimum(gaps[1:], gaps[:-1]), LONGEST_SPACING_DAYS)
    return np.take_along_axis(spacing, np.maximum(latest_row(quoted), 0), axis=0)


def carry_forward(dates: Dates, levels: Floats) -> Floats:
    """Each bank's last quote while it is current: a week if daily, about five weeks if monthly."""
    days = day_numbers(dates)
    latest = latest_row(np.isfinite(levels))
    age = days[:, None] - days[latest]
    current = (latest >= 0) & (age <= usual_spacing(dates, levels) + GRACE_DAYS)
    return np.where(current, np.take_along_axis(levels, latest, axis=0), np.nan)


def trailing_median(dates: Dates, levels: Floats, window_days: int) -> Floats:
    """Each quote as the median of its bank's over the `window_days` calendar days that it ends."""
    days = day_numbers(dates)
    rows, banks = np.nonzero(np.isfinite(levels))
    earlier = rows[:, None] - np.arange(window_days)
    inside = (earlier >= 0) & (days[rows, None] - days[np.maximum(earlier, 0)] < window_days)
    recent = np.where(inside, levels[np.maximum(earlier, 0), banks[:, None]], np.nan)
    # Sorting puts the gaps last, and is many times faster than nanmedian.
    recent.sort(axis=1)
    counts, each = np.isfinite(recent).sum(axis=1), np.arange(len(rows))
    medians = np.full(levels.shape, np.nan)
    medians[rows, banks] = (recent[each, (counts - 1) // 2] + recent[each, counts // 2]) / 2
    return medians


def trailing_mean(dates: Dates, levels: Floats, window_days: int, min_days: int) -> Floats:
    """Each bank's mean over the `window_days` calendar days before each day, that day left out.

    NaN until the bank's oldest quote in the window is `min_days` old.
    """
    days = day_numbers(dates)
    quoted = np.isfinite(levels)
    zeros = np.zeros((1, levels.shape[1]))
    totals = np.vstack([zeros, np.cumsum(np.where(quoted, levels, 0.0), axis=0)])
    counts = np.vstack([zeros, np.cumsum(quoted, axis=0)])
    start = np.searchsorted(days, days - window_days)
    old_enough = np.searchsorted(days, days - max(min_days, 1), side="right")
    return np.divide(
        totals[:-1] - totals[start],
        counts[:-1] - counts[start],
        out=np.full(levels.shape, np.nan),
        where=counts[old_enough] > counts[start],
    )
