"""The riskless model fitted to weekly zero yields by Kalman filter (section 3.2.1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Floats
from bankrisk.quant.bonds.riskless import RisklessModel

WEEK = 7 / 365
MIN_WEEKS, MIN_MATURITIES = 52, 4
# The filter works in basis points: its test for a steady state is on an absolute scale.
_BP = 1e4
_FOR_EVER = 1e5
# ln a, ln b, ln σ_r, ln σ_u, atanh ρ, θ/a in percent, ln ā, ln noise.
_START = np.array([-0.7, -3.0, -4.7, -5.3, 0.0, 6.0, -0.7, -6.7])
_BOUNDS = [(-4, 1.6), (-6, 0.7), (-8, -2), (-9, -2), (-2.6, 2.6), (-20, 40), (-4, 1.6), (-10, -3)]


@dataclass(frozen=True)
class RisklessFit:
    """`errors` [weeks, maturities] are yields less their forecasts of a week before."""

    model: RisklessModel
    yield_noise: float
    log_likelihood: float
    errors: Floats
    converged: bool
    at_bound: bool


def fit_riskless(maturities: Floats, yields: Floats) -> RisklessFit:
    """Maximum likelihood on continuously compounded yields [weeks, maturities]; NaN is a gap."""
    from scipy.optimize import minimize

    weeks = int((np.isfinite(yields).sum(axis=1) >= MIN_MATURITIES).sum())
    if weeks < MIN_WEEKS:
        raise NotEnoughDataError(
            f"The riskless model needs {MIN_WEEKS} weeks of yields at {MIN_MATURITIES} or more "
            f"maturities, and there are {weeks}. Import Treasury yields or a plain rates file."
        )
    kalman = YieldFilter(maturities, yields)
    found = minimize(
        lambda point: -kalman.log_likelihood(*_decode(point)) / weeks,
        _START,
        method="SLSQP",
        bounds=_BOUNDS,
        options={"ftol": 1e-7, "eps": 1e-6, "maxiter": 200},
    )
    model, noise = _decode(found.x)
    at_bound = bool(np.isclose(found.x[:, None], _BOUNDS, atol=1e-4).any())
    errors = kalman.forecast_errors(model, noise)
    return RisklessFit(model, noise, -found.fun * weeks, errors, bool(found.success), at_bound)


class YieldFilter:
    """Yields seen with independent noise of one size, from a stationary first state."""

    def __init__(self, maturities: Floats, yields: Floats) -> None:
        from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

        self._maturities, self._yields = maturities, yields
        self._filter = KalmanFilter(len(maturities), 2, selection=np.eye(2), tolerance=1e-12)
        self._filter.bind(np.ascontiguousarray(yields * _BP))

    def log_likelihood(self, model: RisklessModel, noise: float) -> float:
        """−½ Σ (ln|V| + η'V⁻¹η + k ln 2π) over the weeks, for yields as decimals."""
        in_basis_points = self._set(model, noise).loglike()
        return float(in_basis_points + np.isfinite(self._yields).sum() * np.log(_BP))

    def forecast_errors(self, model: RisklessModel, noise: float) -> Floats:
        """The first week has no forecast, and is NaN."""
        errors: Floats = self._yields - self._set(model, noise).filter().forecasts.T / _BP
        errors[0] = np.nan
        return errors

    def _set(self, model: RisklessModel, noise: float) -> Any:
        kalman = self._filter
        intercepts, kalman["design"] = model.yield_terms(self._maturities)
        shift, kalman["transition"], covariance = model.transition(WEEK)
        kalman["obs_intercept"], kalman["state_intercept"] = intercepts * _BP, shift * _BP
        kalman["obs_cov"] = np.eye(len(intercepts)) * (noise * _BP) ** 2
        kalman["state_cov"] = covariance * _BP**2
        mean, _, spread = model.transition(_FOR_EVER)
        kalman.initialize_known(mean * _BP, spread * _BP**2)
        return kalman


def _decode(point: Floats) -> tuple[RisklessModel, float]:
    a, b, rate_volatility, level_volatility, physical, noise = np.exp(point[[0, 1, 2, 3, 6, 7]])
    correlation, drift = np.tanh(point[4]), a * point[5] / 100
    model = RisklessModel(a, b, rate_volatility, level_volatility, correlation, drift, physical)
    return model, noise
