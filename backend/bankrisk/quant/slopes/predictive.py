"""Eq. 10: does today's slope predict next quarter's forward spread?

    g_{t+1}^{n−1} − s_t = α_n + β_n (g_t^n − s_t) + ε

β is 1 if forwards are unbiased forecasts.
"""

from dataclasses import dataclass

import numpy as np

from bankrisk.quant import clustered
from bankrisk.quant.arrays import Floats
from bankrisk.quant.slopes.forwards import LONGEST_QUARTER
from bankrisk.quant.slopes.panel import MIN_PAIRS, MIN_QUARTERS, TABLE_QUARTERS, Pairs, SlopePanel

MIN_QUARTERS_PER_FIRM = 12
# Slopes that vary by less than a hundredth of a basis point are rounding.
LEAST_VARIATION = 1e-6


@dataclass(frozen=True)
class SlopeRegression:
    """`beta_low` and `beta_high` bound a 95% interval from a jackknife by quarter.

    Without the row that it is `decided_by`, β would be quite another.
    """

    years: float
    alpha: float
    beta: float
    beta_low: float
    beta_high: float
    r_squared: float
    observations: int
    decided_by: clustered.DecidingRow | None = None


def pooled(pairs: Pairs) -> list[SlopeRegression]:
    """For each quarter out to ten years. Banks move together, so errors cluster by quarter."""
    return _regressions(pairs, range(1, LONGEST_QUARTER + 1))


def per_firm(panel: SlopePanel) -> dict[str, list[SlopeRegression]]:
    """At the table's maturities, for the firms with enough quarters."""
    pairs = panel.pairs
    return {
        firm: _regressions(own, TABLE_QUARTERS)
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
    return {name: _regressions(p, TABLE_QUARTERS) for name, p in parts.items()}


def _regressions(pairs: Pairs, quarters: range | tuple[int, ...]) -> list[SlopeRegression]:
    return [_regression(pairs, n) for n in quarters if pairs.slope(n).std() >= LEAST_VARIATION]


def _regression(pairs: Pairs, quarter: int) -> SlopeRegression:
    outcome, slope = pairs.outcome(quarter), pairs.slope(quarter)
    design = np.column_stack([np.ones(len(slope)), slope])
    whole = clustered.jackknife(outcome, design, pairs.quarters)
    row = clustered.weightiest_row(outcome, design, np.array([False, True]))
    others = np.arange(len(slope)) != row
    rest = clustered.jackknife(outcome[others], design[others], pairs.quarters[others])
    (alpha, beta), margin = whole.values, whole.margins[1]
    return SlopeRegression(
        years=quarter / 4,
        alpha=alpha,
        beta=beta,
        beta_low=beta - margin,
        beta_high=beta + margin,
        r_squared=1 - (outcome - beta * slope).var() / max(outcome.var(), LEAST_VARIATION**2),
        observations=len(slope),
        decided_by=(
            pairs.deciding(row, rest.values[1]) if clustered.overturns(whole, rest, 1) else None
        ),
    )
