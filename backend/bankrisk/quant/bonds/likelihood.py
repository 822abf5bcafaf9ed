"""The likelihood of a firm-quarter's prices, with the spread's path between trades left unknown.

The search runs on nine coordinates that mean the same for a calm bank and a distressed one,
because every spread in them is a multiple of the quarter's typical spread. Points without the
last coordinate give bonds no effects of their own.
"""

from dataclasses import dataclass

import numpy as np

from bankrisk.quant.arrays import Floats
from bankrisk.quant.bonds.decay import decayed
from bankrisk.quant.bonds.prior import Prior
from bankrisk.quant.bonds.riskless import RisklessModel
from bankrisk.quant.bonds.spread_model import SpreadModel
from bankrisk.quant.bonds.trades import Trades

COORDINATES = (
    "first_spread",
    "long_run_less_first_spread",
    "log_reversion",
    "log_volatility",
    "atanh_rate_correlation",
    "atanh_level_correlation",
    "log_physical_over_priced_reversion",
    "log_pricing_noise",
    "log_bond_effect_over_noise",
)
_NOISE = COORDINATES.index("log_pricing_noise")
_LEAST_TYPICAL_SPREAD = 0.005
# As a share of that spread. Without it, prices that came from a model have no best fit.
_LEAST_NOISE = 5e-4


@dataclass(frozen=True)
class Moments:
    """For each of several points: log prices less their expectations [points, trades], the
    covariance of those, and the parts of it. `level_slopes` [points, trades, 2] are the
    residuals' derivatives by the first two coordinates. `effect_covariance` is what bonds
    that stay rich or cheap add to the covariance."""

    residuals: Floats
    covariance: Floats
    noise_variances: Floats
    last_spread: Floats
    last_spread_variance: Floats
    last_spread_covariances: Floats
    level_slopes: Floats
    effect_covariance: Floats | None = None

    def restriction(self, prior: Prior) -> Floats:
        """½ ln|J'V⁻¹J + prior precision|: the cost of integrating out the two levels (REML).

        Two of seven trades go to fix those levels. Without this the noise would look smaller
        than it is, and pooling would compound the error.
        """
        weighted = self.level_slopes.mT @ np.linalg.solve(self.covariance, self.level_slopes)
        return np.asarray(np.linalg.slogdet(weighted + np.diag(prior.deviations[:2] ** -2))[1] / 2)


class QuarterLikelihood:
    def __init__(self, trades: Trades, riskless: RisklessModel | None) -> None:
        self.trades, self._riskless = trades, riskless
        spreads, self.durations = trades.flat_spreads
        self.typical_spread = max(float(np.median(spreads)), _LEAST_TYPICAL_SPREAD)
        # An error in yield, plus one in price that keeps a bond near maturity from dominating.
        self._noise_shape = self.durations**2 + 1
        bonds = np.arange(len(spreads)) if trades.bonds is None else trades.bonds
        sizes = np.sqrt(self._noise_shape)
        self._effect_shape = np.outer(sizes, sizes) * (bonds[:, None] == bonds)
        self._trades_a_bond = len(bonds) / len(set(bonds))
        self._last = int(np.argmax(trades.times))

    def model(self, points: Floats) -> SpreadModel:
        """The models at points [points, coordinates], with fields [points, 1]."""
        first, gap, speed, volatility, with_rate, with_level, physical = points.T[:_NOISE, :, None]
        return SpreadModel(
            drift=np.exp(speed) * (first + gap) * self.typical_spread,
            reversion=np.exp(speed),
            volatility=np.exp(volatility) * self.typical_spread,
            rate_correlation=np.tanh(with_rate),
            level_correlation=np.tanh(with_level),
            physical_reversion=np.exp(speed + physical),
            riskless=self._riskless,
        )

    def noise(self, points: Floats) -> Floats:
        """The standard deviation of a pricing error, as a yield: [points, 1]."""
        return np.hypot(np.exp(points[:, [_NOISE]]), _LEAST_NOISE) * self.typical_spread

    def bond_effect(self, points: Floats) -> Floats:
        """The standard deviation, as a yield, of how rich or cheap a bond stays: [points, 1]."""
        return self.noise(points) * np.exp(points[:, _NOISE + 1 :]).sum(axis=1, keepdims=True)

    def error_of_a_bond(self, points: Floats) -> Floats:
        """The standard deviation of a typical bond's mean pricing error: [points, 1]."""
        return np.hypot(self.bond_effect(points), self.noise(points) / self._trades_a_bond**0.5)

    def moments(self, points: Floats) -> Moments:
        """The path's covariance reaches prices through their sensitivities to the short spread.

        Trades of one day share a point of the path, so only the noise makes it invertible.
        """
        trades, model = self.trades, self.model(points)
        path = model.expected_path(points[:, :1] * self.typical_spread, trades.times)
        exposure = model.exposure(trades.years)
        exponent = exposure * path[:, trades.owners] + model.intercept(trades.years)
        values = trades.riskless_values * np.exp(-exponent)
        prices = trades.total(values)
        sensitivities = -trades.total(values * exposure) / prices
        speed = model.physical_reversion
        by_gap = trades.total(values * trades.years) / prices + sensitivities * (
            1 - model.reversion * decayed(speed, trades.times)
        )
        by_first = by_gap - sensitivities * np.exp(-speed * trades.times)

        of_path = model.path_covariance(trades.times)
        covariance = of_path * sensitivities[:, :, None] * sensitivities[:, None, :]
        effect_covariance = self.bond_effect(points)[..., None] ** 2 * self._effect_shape
        covariance += effect_covariance
        noise_variances = self.noise(points) ** 2 * self._noise_shape
        diagonal = np.arange(len(trades.prices))
        covariance[:, diagonal, diagonal] += noise_variances
        return Moments(
            residuals=np.log(trades.prices / prices),
            covariance=covariance,
            noise_variances=noise_variances,
            last_spread=path[:, self._last],
            last_spread_variance=of_path[:, self._last, self._last],
            last_spread_covariances=of_path[:, self._last] * sensitivities,
            level_slopes=np.stack([by_first, by_gap], axis=-1) * self.typical_spread,
            effect_covariance=effect_covariance,
        )
