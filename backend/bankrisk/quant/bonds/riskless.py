"""The two-factor riskless model: a short rate r that reverts to a wandering level u.

    dr = (θ + u − a r) dt + σ_r dW_r        du = −b u dt + σ_u dW_u

That is the pricing measure. In the data the short rate reverts at ā = a + λ σ_r (eqs. 3, 4, 8).
"""

from dataclasses import dataclass

import numpy as np

from bankrisk.quant.arrays import Floats
from bankrisk.quant.bonds.decay import apart, decayed

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(40)


@dataclass(frozen=True)
class RisklessModel:
    """In order: a, b, σ_r, σ_u, ρ_ur, θ and ā. Time is in years and rates are decimals."""

    rate_reversion: float
    level_reversion: float
    rate_volatility: float
    level_volatility: float
    correlation: float
    drift: float
    physical_reversion: float

    def level_exposure(self, years: Floats) -> Floats:
        """C(m), the fall in a zero bond's log price for a unit rise in u."""
        a, b = apart(self.rate_reversion, self.level_reversion)
        return (decayed(b, years) - decayed(a, years)) / (a - b)

    def yield_terms(self, maturities: Floats) -> tuple[Floats, Floats]:
        """Zero yields are intercepts [maturities] + loadings [maturities, 2] @ (r, u)."""
        times = maturities[:, None] * (_NODES + 1) / 2
        rate, level = decayed(self.rate_reversion, times), self.level_exposure(times)
        rate_risk, level_risk = self.rate_volatility * rate, self.level_volatility * level
        variance = rate_risk**2 + level_risk**2 + 2 * self.correlation * rate_risk * level_risk
        exposures = [decayed(self.rate_reversion, maturities), self.level_exposure(maturities)]
        intercepts = (self.drift * rate - variance / 2) @ _WEIGHTS / 2
        return intercepts, np.column_stack(exposures) / maturities[:, None]

    def transition(self, years: float) -> tuple[Floats, Floats, Floats]:
        """γ0, γ1 and Q of eq. 8: the state moves to γ0 + γ1 (r, u), with covariance Q."""
        a, b = apart(self.physical_reversion, self.level_reversion)
        kept_rate, kept_level = np.exp(-a * years), np.exp(-b * years)
        fast, mixed, slow = (decayed(speed, years) for speed in (2 * a, a + b, 2 * b))
        joint = self.correlation * self.rate_volatility * self.level_volatility
        level = self.level_volatility**2
        rate_variance = (
            self.rate_volatility**2 * fast
            + 2 * joint * (mixed - fast) / (a - b)
            + level * (slow - 2 * mixed + fast) / (a - b) ** 2
        )
        covariance = joint * mixed + level * (slow - mixed) / (a - b)
        return (
            np.array([self.drift * decayed(a, years), 0.0]),
            np.array([[kept_rate, (kept_level - kept_rate) / (a - b)], [0.0, kept_level]]),
            np.array([[rate_variance, covariance], [covariance, level * slow]]),
        )
