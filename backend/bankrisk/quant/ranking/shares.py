"""What a share's own history says: its fall from the year's high, and its volatility."""

from dataclasses import dataclass

import numpy as np

from bankrisk.quant.arrays import Bools, Dates, Floats, Ints
from bankrisk.quant.systemic.panel import day_numbers
from bankrisk.quant.systemic.signals import ratio_to_peers

HIGH_DAYS = 365
LEAST_HISTORY_DAYS = 168
"""120 trading days."""
VOLATILITY_DAYS = 91
"""63 trading days."""
LEAST_RETURNS = 10

_RATIOS = np.log([2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100])
# Three for two is usual one way only: a calm rise by half is a takeover bid.
_USUAL_SPLITS = np.concatenate([_RATIOS, -_RATIOS, [-np.log(1.5)]])
_NEAR_A_SPLIT = 0.04
_CALM_RETURNS = 5
_CALM_MOVE = 0.03


@dataclass(frozen=True)
class ShareSignals:
    """[days], NaN where the history is too short. None looks ahead."""

    drawdown: Floats
    """1 − price / the highest of the past year: 0.4 is 40% below it."""
    volatility: Floats
    """Of log returns over the past quarter, a year."""
    assumed_split: Bools
    """The past year holds a jump that was taken for a split which no file states."""


def share_signals(dates: Dates, prices: Floats) -> ShareSignals:
    """From one share's prices on the days that it has one.

    A price that halves may have split or crashed, and on the day nobody can tell from it alone.
    It counts as a crash until five calm days have followed, which they never do after one.
    """
    days, returns = day_numbers(dates), np.diff(np.log(prices), prepend=np.log(prices[:1]))
    drawdown, volatility = _signals(days, returns)
    assumed = np.zeros(len(days), dtype=bool)
    for row, split in _unstated_splits(returns):
        returns[row] -= split
        known = slice(row + _CALM_RETURNS, None)
        drawdown[known], volatility[known] = (each[known] for each in _signals(days, returns))
        assumed[known] |= days[known] - days[row] < HIGH_DAYS
    return ShareSignals(drawdown, volatility, assumed)


def fall_against_peers(dates: Dates, drawdowns: Floats) -> Floats:
    """[days, banks]: 0.4 has kept 40% less of its high than the median of the other banks has."""
    return np.asarray(1 - ratio_to_peers(dates, 1 - drawdowns))


def _signals(days: Ints, returns: Floats) -> tuple[Floats, Floats]:
    level, rows = np.cumsum(returns), np.arange(len(days))
    year = np.searchsorted(days, days - HIGH_DAYS, side="right")
    high = _over_windows(np.maximum, level, year)
    drawdown = np.where(days - days[year] >= LEAST_HISTORY_DAYS, -np.expm1(level - high), np.nan)

    # The return into the quarter's first price is left out, since it may span any gap.
    quarter = np.searchsorted(days, days - VOLATILITY_DAYS)
    squares = _over_windows(np.add, returns**2, np.minimum(quarter + 1, rows))
    years = np.maximum(days - days[quarter], 1) / 365
    enough = (rows - quarter >= LEAST_RETURNS) & (days - days[quarter] >= VOLATILITY_DAYS // 2)
    return drawdown, np.where(enough, np.sqrt(squares / years), np.nan)


def _over_windows(operation: np.ufunc, values: Floats, starts: Ints) -> Floats:
    """For each row, the operation over the rows from its start to itself."""
    bounds = np.column_stack([starts, np.arange(1, len(values) + 1)]).ravel()
    return np.asarray(operation.reduceat(np.append(values, 0), bounds)[::2])


def _unstated_splits(returns: Floats) -> list[tuple[int, float]]:
    """Rows whose return is that of a usual split or reverse split, with calm on both sides."""
    found = []
    for row in np.flatnonzero(np.abs(returns) > np.abs(_USUAL_SPLITS).min() - _NEAR_A_SPLIT):
        split = _USUAL_SPLITS[np.argmin(np.abs(_USUAL_SPLITS - returns[row]))]
        before = returns[max(row - _CALM_RETURNS, 0) : row]
        after = returns[row + 1 :][:_CALM_RETURNS]
        # A halted share, whose last price is repeated, is not calm.
        has_traded = len(after) == _CALM_RETURNS and after.any()
        is_near = abs(split - returns[row]) <= _NEAR_A_SPLIT
        if has_traded and is_near and max(np.abs(before).mean(), np.abs(after).mean()) < _CALM_MOVE:
            found.append((int(row), float(split)))
    return found
