"""Scores for alert rules: [days, banks], higher is worse, NaN when unknown, none looking ahead.

A threshold on a level, a relative spread or the as-known crisis level needs no function here:
that series is its own score.
"""

import numpy as np

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.systemic.panel import (
    GRACE_DAYS,
    carry_forward,
    day_numbers,
    latest_row,
    trailing_mean,
    usual_spacing,
)
from bankrisk.quant.systemic.relative import own_history_mean

MIN_PEERS = 2


def ratio_to_peers(dates: Dates, levels: Floats) -> Floats:
    """The level over the median of the other banks' current levels: 2 is twice its peers.

    Unlike the index, that median cannot be dragged up by the troubled bank itself.
    """
    current = carry_forward(dates, levels)
    peers = np.isfinite(current).sum(axis=1, keepdims=True) - 1
    order = np.argsort(current, axis=1)
    ordered, rank = np.take_along_axis(current, order, axis=1), np.argsort(order, axis=1)

    def among_others(position: np.ndarray) -> Floats:
        skipping_self = np.clip(position + (position >= rank), 0, levels.shape[1] - 1)
        return np.take_along_axis(ordered, skipping_self, axis=1)

    median = (among_others((peers - 1) // 2) + among_others(peers // 2)) / 2
    return _ratio(levels, np.where(peers >= MIN_PEERS, median, np.nan))


def ratio_to_history(dates: Dates, levels: Floats) -> Floats:
    """The level over the bank's own three-year mean, from its second year on."""
    return _ratio(levels, own_history_mean(dates, levels))


def jump(dates: Dates, levels: Floats, days: int = 7) -> Floats:
    """The relative rise over `days` calendar days: 0.5 is up by half.

    NaN when no quote was current that long ago, so a return from a pause is not a jump.
    """
    if days < 1:
        raise InvalidRequestError("A jump is measured over one day or more.")
    numbers = day_numbers(dates)
    then = numbers - days
    earlier = np.searchsorted(numbers, then, side="right") - 1
    quote = np.where(earlier[:, None] >= 0, latest_row(np.isfinite(levels))[earlier], -1)
    age = then[:, None] - numbers[quote]
    current = (quote >= 0) & (age <= usual_spacing(dates, levels)[earlier] + GRACE_DAYS)
    return _ratio(levels, np.where(current, np.take_along_axis(levels, quote, axis=0), np.nan)) - 1


def index_jump(dates: Dates, index: Floats, market_move: Floats, days: int = 7) -> Floats:
    """`jump` [days] of an index chained from its market moves, blind to membership and weights."""
    growth = np.nan_to_num(_ratio(index, index - market_move), nan=1.0)
    chained = np.where(np.isfinite(index), np.cumprod(growth), np.nan)
    return jump(dates, chained[:, None], days)[:, 0]


def inversion(short_end: Floats, long_end: Floats) -> Floats:
    """The short spread over the long one, less one: above zero the curve is inverted."""
    return _ratio(short_end, long_end) - 1


def divergence(dates: Dates, option_pod: Floats, cds: Floats) -> Floats:
    """PoD over CDS, as a multiple of that ratio's geometric mean over the past year.

    The two differ in level even in calm times, so only a change in their ratio is news: 3 means
    that options have become three times as worried as CDS. Swap the arguments for the reverse.
    """
    ratio = _ratio(option_pod, cds)
    logs = np.log(np.where(ratio > 0, ratio, np.nan))
    return np.exp(logs - trailing_mean(dates, logs, window_days=365, min_days=60))


def days_overdue(dates: Dates, levels: Floats) -> Floats:
    """Calendar days by which the next quote is late, given the bank's usual spacing.

    To notice that a whole feed has stopped, append today as a row of NaN. A bank that has failed
    is overdue for ever: set its score to NaN from its exit.
    """
    age = _days_since(dates, np.isfinite(levels))
    return np.maximum(age - usual_spacing(dates, levels), 0)


def days_unchanged(dates: Dates, levels: Floats) -> Floats:
    """Calendar days for which a bank that is still quoted has shown the same value."""
    quoted = np.isfinite(levels)
    standing = np.take_along_axis(levels, np.maximum(latest_row(quoted), 0), axis=0)
    moved = quoted.copy()
    moved[1:] &= levels[1:] != standing[:-1]
    return np.where(quoted, _days_since(dates, moved), np.nan)


def _days_since(dates: Dates, happened: np.ndarray) -> Floats:
    days, latest = day_numbers(dates), latest_row(happened)
    return np.where(latest >= 0, days[:, None] - days[latest], np.nan)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return top / np.where(bottom > 0, bottom, np.nan)
