"""Flags for CDS quotes that look wrong. Each looks only at its own day and a few before it."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bankrisk.fitting.catalogue import hazard as limits
from bankrisk.store.estimate_writes import Estimates

# Short tenors triple from 5 bp on a quiet day, so a ratio alone would flag them all the time.
_SMALLEST_GAP = 0.005
# After a longer pause, as between month-ends, any move may be real.
_LONGEST_PAUSE = pd.Timedelta(days=10)


def with_quality_flags(estimates: list[Estimates]) -> list[Estimates]:
    """A spread is flagged at its own tenor, and what its curve implies at every horizon."""
    spreads = {tier: _spreads(estimates, tier) for tier in {block.tier for block in estimates}}
    masks = {tier: _masks(grid) for tier, grid in spreads.items()}
    if {"senior", "subordinated"} <= spreads.keys():
        junior = spreads["subordinated"]
        senior = spreads["senior"].reindex(index=junior.index, columns=junior.columns)
        masks["subordinated"]["subordinated_below_senior"] = junior < senior
    flagged = []
    for block in estimates:
        grids = {name: mask.loc[block.dates].to_numpy() for name, mask in masks[block.tier].items()}
        if block.measure != "cds_spread":
            grids = {name: grid.any(axis=1) for name, grid in grids.items()}
        flagged.append(replace(block, flags={**block.flags, **grids}))
    return flagged


def _spreads(estimates: list[Estimates], tier: str) -> pd.DataFrame:
    """Par spreads by day and tenor, whatever their currency."""
    blocks = (b for b in estimates if b.measure == "cds_spread" and b.tier == tier)
    return pd.concat(pd.DataFrame(b.values, b.dates, b.horizons) for b in blocks).sort_index()


def _masks(spreads: pd.DataFrame) -> dict[str, pd.DataFrame]:
    usual = spreads.shift().rolling(limits.LOOK_BACK_QUOTES, min_periods=1).median()
    usual.loc[spreads.index.to_series().diff() > _LONGEST_PAUSE] = np.nan
    shorter, longer = spreads.ffill(axis=1).shift(axis=1), spreads.bfill(axis=1).shift(-1, axis=1)
    low, high = limits.PLAUSIBLE_SPREADS
    return {
        "spike": _far_apart(spreads, usual, limits.SPIKE_RATIO),
        "implausible_level": (spreads < low) | (spreads > high),
        "tenors_disagree": _far_apart(spreads, shorter, limits.TENOR_RATIO)
        | _far_apart(spreads, longer, limits.TENOR_RATIO),
    }


def _far_apart(one: pd.DataFrame, other: pd.DataFrame, ratio: float) -> pd.DataFrame:
    by_ratio = (one > ratio * other) | (other > ratio * one)
    return by_ratio & ((one - other).abs() > _SMALLEST_GAP)
