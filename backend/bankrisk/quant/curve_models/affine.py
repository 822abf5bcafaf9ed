"""CIR and OLS: curves that are a straight line in the state, intercept(m) + slope(m) × state."""

from collections.abc import Callable, Mapping

import numpy as np

from bankrisk.quant.arrays import Floats
from bankrisk.quant.curve_models.results import CurveStates
from bankrisk.quant.curve_models.sample import HORIZONS, Sample, daily_component
from bankrisk.quant.curve_models.search import Problem, Trial


class Cir:
    """Cox-Ingersoll-Ross: dh = (κθ − κh) dt + σ√h dW. The state is the hazard h.

    κ takes either sign. κθ is one parameter, because θ alone runs away as κ nears zero.
    """

    names: tuple[str, ...] = ("kappa", "kappa_theta", "sigma")

    def rates(self, parameters: Mapping[str, float], states: Floats, horizons: Floats) -> Floats:
        intercepts, slopes = _cir_line(self._values(parameters), horizons)
        return intercepts + slopes * states[:, None]

    def track(
        self, parameters: Mapping[str, float], weights: Floats, senior: Floats
    ) -> CurveStates:
        line = _cir_line(self._values(parameters), HORIZONS)
        hazard = _invert(*line, *daily_component(weights, senior))
        return CurveStates(hazard, hazard, self.rates(parameters, hazard, HORIZONS), hazard < 0)

    def problem(self, sample: Sample) -> Problem:
        def fitted(values: Floats) -> tuple[Floats, Floats]:
            intercepts, slopes = _cir_line(values, HORIZONS)
            hazard = _invert(intercepts, slopes, sample.shares, sample.component)
            return intercepts + slopes * hazard[:, None], hazard

        return Problem(
            self.names,
            _with_jacobian(fitted),
            starts=(np.array([0.0, 0.003, 0.15]), np.array([0.5, 0.02, 0.6])),
            lower=np.array([-2.0, -1.0, 0.005]),
            upper=np.array([5.0, 1.0, 5.0]),
        )

    def _values(self, parameters: Mapping[str, float]) -> Floats:
        return np.array([parameters[name] for name in self.names], dtype=np.float64)


class Ols:
    """A free line for each quoted horizon. The state is the first principal component.

    Other horizons are interpolated. The shortest segment is continued to zero, which gives the
    hazard, and the curve is flat beyond the longest horizon.
    """

    def rates(self, parameters: Mapping[str, float], states: Floats, horizons: Floats) -> Floats:
        intercepts, slopes = self._line(parameters, horizons)
        return intercepts + slopes * states[:, None]

    def track(
        self, parameters: Mapping[str, float], weights: Floats, senior: Floats
    ) -> CurveStates:
        line = self._line(parameters, HORIZONS)
        state = _full_component(*line, weights, *daily_component(weights, senior))
        hazard = self.rates(parameters, state, np.zeros(1))[:, 0]
        return CurveStates(state, hazard, self.rates(parameters, state, HORIZONS), hazard < 0)

    def problem(self, sample: Sample) -> Problem:
        knots = HORIZONS[np.isfinite(sample.rates).any(axis=(0, 1))]
        spread = _interpolation(knots, HORIZONS)
        to_zero = _interpolation(knots, np.zeros(1))

        def fitted(values: Floats) -> tuple[Floats, Floats]:
            intercepts, slopes = values.reshape(2, -1) @ spread
            state = _full_component(
                intercepts, slopes, sample.weights, sample.shares, sample.component
            )
            intercept, slope = values.reshape(2, -1) @ to_zero
            return intercepts + slopes * state[:, None], intercept + slope * state

        # Without gaps this is linear, and the search ends on the ordinary regression.
        names = tuple(f"{term}_{knot:g}y" for term in ("intercept", "slope") for knot in knots)
        unbounded = np.full(len(names), np.inf)
        flat_curve = np.repeat([0.0, 1.0], knots.size)
        return Problem(names, _with_jacobian(fitted), (flat_curve,), -unbounded, unbounded)

    def _line(self, parameters: Mapping[str, float], horizons: Floats) -> tuple[Floats, Floats]:
        knots = np.array([knot for knot in HORIZONS if f"slope_{knot:g}y" in parameters])
        spread = _interpolation(knots, horizons)
        intercepts = np.array([parameters[f"intercept_{knot:g}y"] for knot in knots])
        slopes = np.array([parameters[f"slope_{knot:g}y"] for knot in knots])
        return intercepts @ spread, slopes @ spread


def _cir_line(values: Floats, horizons: Floats) -> tuple[Floats, Floats]:
    """Spencer (2016) eq. 8 as average rates, divided through by exp(γm) so nothing overflows."""
    kappa, kappa_theta, sigma = values
    gamma = np.sqrt(kappa**2 + 2 * sigma**2)
    decay = np.exp(-gamma * horizons)
    denominator = (gamma + kappa) * (1 - decay) + 2 * gamma * decay
    log_level = np.log(2 * gamma / denominator) + (kappa - gamma) * horizons / 2
    intercepts = -2 * kappa_theta / sigma**2 * log_level / horizons
    return intercepts, 2 * (1 - decay) / denominator / horizons


def _invert(intercepts: Floats, slopes: Floats, shares: Floats, component: Floats) -> Floats:
    """The state that matches each day's component; NaN if its quotes ignore the state."""
    exposure = (shares * slopes).sum(axis=1)
    excess = component - (shares * intercepts).sum(axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.where(np.abs(exposure) > 1e-6, excess / exposure, np.nan)


def _full_component(
    intercepts: Floats, slopes: Floats, weights: Floats, shares: Floats, component: Floats
) -> Floats:
    """The component as if every horizon were quoted. On a day without gaps it is unchanged."""
    level = _invert(intercepts, slopes, shares, component)
    return weights @ intercepts + (weights @ slopes) * level


def _interpolation(knots: Floats, horizons: Floats) -> Floats:
    """The matrix [knot, horizon] that carries values at the knots to the horizons."""
    matrix = np.array([np.interp(horizons, knots, unit) for unit in np.eye(knots.size)])
    overhang = np.maximum(knots[0] - horizons, 0.0) / (knots[1] - knots[0])
    matrix[0] += overhang
    matrix[1] -= overhang
    return matrix


def _with_jacobian(fitted: Callable[[Floats], tuple[Floats, Floats]]) -> Callable[[Floats], Trial]:
    """Differentiate a function that gives rates and hazards by complex step, exact to rounding."""
    step = 1e-30

    def evaluate(values: Floats) -> Trial:
        bumped = [fitted(values + 1j * step * unit) for unit in np.eye(values.size)]
        rates, hazards = zip(*bumped, strict=True)
        return Trial(rates[0].real, np.stack(rates, axis=-1).imag / step, hazards[0].real < 0)

    return evaluate
