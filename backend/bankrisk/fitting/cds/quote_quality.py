"""Flags for CDS quotes that look wrong. Each looks only at its own day and a few before it."""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bankrisk.fitting.cds import catalogue as limits
from bankrisk.quant.arrays import Bools, Dates, Floats
from bankrisk.quant.medians import median_of_known
from bankrisk.store.results.estimate_writes import Estimates
from bankrisk.tiers import TIERS

_BELOW_SENIOR = "subordinated_below_senior"
# Short tenors triple from 5 bp on a quiet day, so a ratio alone would flag them all the time.
_SMALLEST_GAP = 0.005
# After a longer pause, as between month-ends, any move may be real.
_LONGEST_PAUSE = np.timedelta64(10, "D")


class _Spreads(NamedTuple):
    """One tier's par spreads [days, tenors], whatever their currency."""

    dates: Dates
    tenors: Floats
    values: Floats


def with_quality_flags(estimates: list[Estimates]) -> list[Estimates]:
    """A spread is flagged at its own tenor, and what its curve implies at every horizon."""
    spreads = {tier: _spreads(estimates, tier) for tier in {block.tier for block in estimates}}
    masks = {tier: _masks(grid) for tier, grid in spreads.items()}
    for senior, junior in combinations([tier for tier in TIERS if tier in spreads], 2):
        below = _below(spreads[junior], spreads[senior])
        masks[junior][_BELOW_SENIOR] = below | masks[junior].get(_BELOW_SENIOR, False)
    by_day = {
        tier: {name: np.asarray(mask.any(axis=1)) for name, mask in own.items()}
        for tier, own in masks.items()
    }
    flagged = []
    for block in estimates:
        days = np.searchsorted(spreads[block.tier].dates, block.dates)
        own = (masks if block.measure == "cds_spread" else by_day)[block.tier]
        grids = {name: mask[days] for name, mask in own.items()}
        flagged.append(replace(block, flags={**block.flags, **grids}))
    return flagged


def _spreads(estimates: list[Estimates], tier: str) -> _Spreads:
    blocks = [b for b in estimates if b.measure == "cds_spread" and b.tier == tier]
    dates, values = np.concatenate([b.dates for b in blocks]), np.vstack([b.values for b in blocks])
    order = np.argsort(dates)
    return _Spreads(dates[order], np.asarray(blocks[0].horizons), values[order])


def _below(junior: _Spreads, senior: _Spreads) -> Bools:
    _, days, senior_days = np.intersect1d(junior.dates, senior.dates, return_indices=True)
    _, tenors, senior_tenors = np.intersect1d(junior.tenors, senior.tenors, return_indices=True)
    below, cells = np.zeros(junior.values.shape, dtype=bool), np.ix_(days, tenors)
    below[cells] = junior.values[cells] < senior.values[np.ix_(senior_days, senior_tenors)]
    return below


def _masks(grid: _Spreads) -> dict[str, Bools]:
    spreads, look_back = grid.values, limits.LOOK_BACK_QUOTES
    earlier = np.vstack([np.full((look_back, spreads.shape[1]), np.nan), spreads[:-1]])
    usual = median_of_known(sliding_window_view(earlier, look_back, axis=0))
    usual[1:][np.diff(grid.dates) > _LONGEST_PAUSE] = np.nan
    shorter, longer = _quoted_before(spreads), _quoted_before(spreads[:, ::-1])[:, ::-1]
    low, high = limits.PLAUSIBLE_SPREADS
    return {
        "spike": _far_apart(spreads, usual, limits.SPIKE_RATIO),
        "implausible_level": (spreads < low) | (spreads > high),
        "tenors_disagree": _far_apart(spreads, shorter, limits.TENOR_RATIO)
        | _far_apart(spreads, longer, limits.TENOR_RATIO),
    }


def _quoted_before(spreads: Floats) -> Floats:
    """For each tenor, the nearest quote in an earlier column."""
    before = np.full_like(spreads, np.nan)
    for column, quotes in enumerate(spreads.T[:-1]):
        before[:, column + 1] = np.where(np.isnan(quotes), before[:, column], quotes)
    return before


def _far_apart(one: Floats, other: Floats, ratio: float) -> Bools:
    by_ratio = (one > ratio * other) | (other > ratio * one)
    return by_ratio & (np.abs(one - other) > _SMALLEST_GAP)
