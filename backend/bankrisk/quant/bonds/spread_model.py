"""A mean-reverting short spread that moves with riskless rates (eqs. 5 to 7).

ds = (α0 − α1 s) dt + σ_s dW_s        G(m) = P(m) exp(−D(m) s − K(m))
"""

from dataclasses import dataclass

import numpy as np

from bankrisk.quant.arrays import Floats
from bankrisk.quant.bonds.decay import Number, apart, decayed, decayed_product
from bankrisk.quant.bonds.riskless import RisklessModel


@dataclass(frozen=True)
class SpreadModel:
    """In order: α0, α1, σ_s, ρ_rs, ρ_us, and ᾱ1 = α1 + λ_s σ_s, the reversion seen in the data.

    Fields may be arrays that broadcast, to evaluate many models at once. Without a riskless
    model the spread is independent of rates.
    """

    drift: Number
    reversion: Number
    volatility: Number
    rate_correlation: Number
    level_correlation: Number
    physical_reversion: Number
    riskless: RisklessModel | None = None

    def exposure(self, years: Floats) -> Floats:
        """D(m), the fall in a zero bond's log price for a unit rise in the short spread."""
        return decayed(self.reversion, years)

    def intercept(self, years: Floats) -> Floats:
        """K(m)."""
        speed = self.reversion
        total = self.drift * (years - self.exposure(years)) / speed
        total -= self.volatility**2 / 2 * decayed_product(speed, speed, years)
        if rates := self.riskless:
            a, b = apart(rates.rate_reversion, rates.level_reversion)
            with_fast, with_slow = (decayed_product(each, speed, years) for each in (a, b))
            if a == rates.rate_reversion:
                with_rate = with_fast
            else:
                with_rate = decayed_product(rates.rate_reversion, speed, years)
            total -= self.volatility * (
                rates.rate_volatility * self.rate_correlation * with_rate
                + rates.level_volatility
                * self.level_correlation
                * (with_slow - with_fast)
                / (a - b)
            )
        return np.asarray(total)

    def spreads(self, short_spread: Number, years: Floats) -> Floats:
        """Eq. 7: zero-coupon spreads over the riskless curve, continuously compounded."""
        return (self.exposure(years) * short_spread + self.intercept(years)) / years

    def expected_path(self, first_spread: Number, times: Floats) -> Floats:
        speed = self.physical_reversion
        return first_spread * np.exp(-speed * times) + self.drift * decayed(speed, times)

    def path_covariance(self, times: Floats) -> Floats:
        """Of the short spread at `times`, given its value at time 0: [..., times, times].

        σ²/(2ᾱ) × exp(−ᾱ|t_i − t_j|) × (1 − exp(−2ᾱ min(t_i, t_j)))
        """
        speed = np.asarray(self.physical_reversion)[..., None]
        gaps, earlier = np.abs(times[:, None] - times), np.minimum(times[:, None], times)
        variance = np.asarray(self.volatility)[..., None] ** 2 * decayed(2 * speed, earlier)
        return variance * np.exp(-speed * gaps)
