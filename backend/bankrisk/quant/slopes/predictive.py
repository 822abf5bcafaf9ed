"""Eq. 10: does today's slope predict next quarter's forward spread?

    g_{t+1}^{n−1} − s_t = α_n + β_n (g_t^n − s_t) + ε

β is 1 if forwards are unbiased forecasts.
"""

from dataclasses import dataclass

import numpy as np

from bankrisk.quant.arrays import Floats
from bankrisk.quant.slopes.forwards import LONGEST_QUARTER
from bankrisk.quant.slopes.least_squares import regress
from bankrisk.quant.slopes.panel import MIN_PAIRS, MIN_QUARTERS, TABLE_QUARTERS, Pairs, SlopePanel

MIN_QUARTERS_PER_FIRM = 12
# Slopes that vary by less than a hundredth of a basis point are rounding.
LEAST_VARIATION = 1e-6


@dataclass(frozen=True)
class SlopeRegression:
    """`beta_low` and `beta_high` bound a 95% interval."""

    years: float
    alpha: float
    beta: float
    beta_low: float
    beta_high: float
    r_squared: float
    observations: int


def pooled(pairs: Pairs) -> list[SlopeRegression]:
    """For each quarter out to ten years. Banks move together, so errors cluster by quarter."""
    return _regressions(pairs, range(1, LONGEST_QUARTER + 1), clustered=True)


def per_firm(panel: SlopePanel) -> dict[str, list[SlopeRegression]]:
    """At the table's maturities, for the firms with enough quarters."""
    pairs = panel.pairs
    return {
        firm: _regressions(own, TABLE_QUARTERS, clustered=False)
        for column, firm in enumerate(panel.firms)
        if len((own := pairs.take(pairs.firms == column)).firms) >= MIN_QUARTERS_PER_FIRM
    }


def by_rating(panel: SlopePanel) -> dict[str, list[SlopeRegression]]:
    """The lowest and highest quarter of ratings apart (figure 4); empty if they do not differ."""
    pairs = panel.pairs
    ratings: Floats = panel.ratings[pairs.quarters, pairs.firms]
    if np.isnan(ratings).all():
        return {}
    low, high = np.nanquantile(ratings, [0.25, 0.75])
    parts = {"lowest": pairs.take(ratings <= low), "highest": pairs.take(ratings >= high)}
    if low == high or any(
        len(part.firms) < MIN_PAIRS or len(set(part.quarters)) < MIN_QUARTERS
        for part in parts.values()
    ):
        return {}
    return {name: _regressions(p, TABLE_QUARTERS, clustered=True) for name, p in parts.items()}


def _regressions(
    pairs: Pairs, quarters: range | tuple[int, ...], *, clustered: bool
) -> list[SlopeRegression]:
    found = []
    for quarter in quarters:
        slope = pairs.slope(quarter)
        if slope.std() < LEAST_VARIATION:
            continue
        fit = regress(pairs.outcome(quarter), slope, pairs.quarters if clustered else None)
        (alpha, beta), (low, high) = fit.params, fit.conf_int()[1]
        found.append(SlopeRegression(quarter / 4, alpha, beta, low, high, fit.rsquared, len(slope)))
    return found
