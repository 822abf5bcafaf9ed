"""The Hull-White short rate, dr = (α(t) − βr) dt + η dW, as far as share options need it.

α(t) makes the model reproduce today's curve, so bonds come from the market's discount factors and
only β, η and the correlation with the share are left to estimate.
"""

from dataclasses import dataclass, replace

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.options.chain import DAYS_A_YEAR

LEAST_CHANGES = 20
REVERSION_RANGE = (1e-3, 3.0)


@dataclass(frozen=True)
class HullWhite:
    """β a year, η as an absolute rate per √year, and ρ between the short rate and the share."""

    mean_reversion: float
    volatility: float
    correlation: float = 0.0
    flags: tuple[str, ...] = ()

    def loadings(self, years: Floats) -> tuple[Floats, Floats, Floats]:
        """b = (1 − exp(−βτ)) / β, c = ∫b and w = ∫b², by series where βτ is small."""
        decay = self.mean_reversion * years
        small = np.abs(decay) < 1e-3
        x = np.where(small, 1.0, decay)
        b = -np.expm1(-x) / x
        c = (1 - b) / x
        w = (c - b * b / 2) / x
        return (
            years * np.where(small, 1 - decay / 2 + decay**2 / 6, b),
            years**2 * np.where(small, 1 / 2 - decay / 6 + decay**2 / 24, c),
            years**3 * np.where(small, 1 / 3 - decay / 4 + 7 * decay**2 / 60, w),
        )


FIXED_RATES = HullWhite(mean_reversion=0.1, volatility=0.0, flags=("fixed_rates",))


def calibrate_hull_white(dates: Dates, tenors: Floats, zero_rates: Floats) -> HullWhite:
    """β and η from how much zero rates move at each tenor.

    `zero_rates` has a row for each of the rising `dates` and a column for each tenor in years;
    continuous, in decimals, NaN where missing. In the model the rate of tenor τ has volatility
    η b(τ) / τ, which is fitted by least squares to the realised volatilities. A year of daily
    curves at tenors of 3 months to 10 years suits.
    """
    from scipy.optimize import minimize_scalar

    changes = np.diff(zero_rates, axis=0)
    seen = np.isfinite(changes)
    enough = (seen.sum(axis=0) >= LEAST_CHANGES) & (tenors > 0)
    if np.count_nonzero(enough) < 2:
        raise NotEnoughDataError(
            f"The rate model needs zero rates at two tenors on {LEAST_CHANGES + 1} dates."
        )
    elapsed = np.diff(dates) / np.timedelta64(1, "D") / DAYS_A_YEAR
    realised = np.sqrt(np.nansum(changes**2, axis=0)[enough] / (elapsed @ seen)[enough])
    tenors = tenors[enough]

    def fit(reversion: float) -> tuple[float, float]:
        shape = HullWhite(reversion, 0.0).loadings(tenors)[0] / tenors
        volatility = float(shape @ realised / (shape @ shape))
        return float(np.linalg.norm(realised - volatility * shape)), volatility

    search = minimize_scalar(
        lambda reversion: fit(reversion)[0], bounds=REVERSION_RANGE, options={"xatol": 1e-7}
    )
    reversion = float(search.x)
    at_limit = np.isclose(reversion, REVERSION_RANGE, rtol=1e-2).any()
    return HullWhite(reversion, fit(reversion)[1], flags=("rate_model_at_limit",) * bool(at_limit))


def with_share_correlation(rates: HullWhite, short_rates: Floats, prices: Floats) -> HullWhite:
    """Set ρ from a short rate and the share price on the same dates; unchanged if too few."""
    returns = np.diff(np.log(np.where(prices > 0, prices, np.nan)))
    moves = np.diff(short_rates)
    both = np.isfinite(returns) & np.isfinite(moves)
    if both.sum() < LEAST_CHANGES or np.ptp(returns[both]) == 0 or np.ptp(moves[both]) == 0:
        return rates
    return replace(rates, correlation=float(np.corrcoef(returns[both], moves[both])[0, 1]))
