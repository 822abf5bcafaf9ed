"""Quarterly forward spreads, the form in which bond and CDS curves are compared."""

import numpy as np

from bankrisk.quant.arrays import Floats

# The forward g^n covers quarter n from today, so g^0 is the spot spread.
LONGEST_QUARTER = 40
QUARTER_ENDS = np.arange(1, LONGEST_QUARTER + 2) / 4
SLOPES = ((3, 1), (7, 3), (10, 5), (10, 3))


def forwards_from_spreads(spreads: Floats) -> Floats:
    """From zero-coupon spreads at QUARTER_ENDS, along the last axis."""
    return 4 * np.diff(spreads * QUARTER_ENDS, prepend=0.0)


def spread_at(forwards: Floats, years: float) -> Floats:
    """The zero-coupon spread: the mean of the forwards up to that maturity."""
    return np.asarray(forwards[..., : round(4 * years)].mean(axis=-1))


def slopes(forwards: Floats) -> dict[str, Floats]:
    """Long less short spread, keyed "3-1", "7-3", "10-5" and "10-3"."""
    return {
        f"{long}-{short}": spread_at(forwards, long) - spread_at(forwards, short)
        for long, short in SLOPES
    }


def forwards_from_hazards(tenors: Floats, loss_rates: Floats) -> Floats:
    """From hazard × loss given default [curves, tenors], each holding up to its tenor.

    A bootstrapped hazard is flat between tenors, which would make neighbouring forwards equal.
    So the zero-coupon spreads at the tenors are joined by a shape-preserving cubic. Before the
    first tenor they follow the line through the first two, but stay above half the first.
    """
    from scipy.interpolate import PchipInterpolator

    spreads = np.cumsum(loss_rates * np.diff(tenors, prepend=0.0), axis=1) / tenors
    first, last = tenors[0], tenors[-1]
    inside = PchipInterpolator(tenors, spreads, axis=1)(np.clip(QUARTER_ENDS, first, last))
    tilt = (spreads[:, 1:2] - spreads[:, :1]) / (tenors[1] - first)
    before = np.maximum(spreads[:, :1] + tilt * (QUARTER_ENDS - first), spreads[:, :1] / 2)
    after = (spreads[:, -1:] * last + loss_rates[:, -1:] * (QUARTER_ENDS - last)) / QUARTER_ENDS
    regions = [first > QUARTER_ENDS, last < QUARTER_ENDS]
    return forwards_from_spreads(np.select(regions, [before, after], inside))
