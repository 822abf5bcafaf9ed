"""Flags for CDS quotes that look wrong. Each looks only at its own day and a few before it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bankrisk.fitting.catalogue import hazard as limits
from bankrisk.quant.arrays import Bools, Floats
from bankrisk.store.estimate_writes import Estimates

# Short tenors triple from 5 bp on a quiet day, so a ratio alone would flag them all the time.
_SMALLEST_GAP = 0.005
# After a longer pause, as between month-ends, any move may be real.
_LONGEST_PAUSE = np.timedelta64(10, "D")


def with_quality_flags(estimates: list[Estimates]) -> list[Estimates]:
    """A spread is flagged at its own tenor, and what its curve implies at every horizon."""
    spreads = {tier: _spreads(estimates, tier) for tier in {block.tier for block in estimates}}
    masks = {tier: _masks(grid) for tier, grid in spreads.items()}
    if {"senior", "subordinated"} <= spreads.keys():
        junior = spreads["subordinated"]
        senior = spreads["senior"].reindex(index=junior.index, columns=junior.columns)
        masks["subordinated"]["subordinated_below_senior"] = (junior < senior).to_numpy()
    flagged = []
    for block in estimates:
        days = np.searchsorted(spreads[block.tier].index.to_numpy("datetime64[D]"), block.dates)
        grids = {name: mask[days] for name, mask in masks[block.tier].items()}
        if block.measure != "cds_spread":
            grids = {name: np.asarray(grid.any(axis=1)) for name, grid in grids.items()}
        flagged.append(replace(block, flags={**block.flags, **grids}))
    return flagged


def _spreads(estimates: list[Estimates], tier: str) -> pd.DataFrame:
    """Par spreads by day and tenor, whatever their currency."""
    blocks = (b for b in estimates if b.measure == "cds_spread" and b.tier == tier)
    return pd.concat(pd.DataFrame(b.values, b.dates, b.horizons) for b in blocks).sort_index()


def _masks(grid: pd.DataFrame) -> dict[str, Bools]:
    # On arrays, since a daily update is a few rows, and pandas' overhead would be most of it.
    spreads = grid.to_numpy()
    usual = (
        grid.shift().rolling(limits.LOOK_BACK_QUOTES, min_periods=1).median().to_numpy(copy=True)
    )
    usual[1:][np.diff(grid.index.to_numpy()) > _LONGEST_PAUSE] = np.nan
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
