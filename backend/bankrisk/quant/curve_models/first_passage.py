"""Deferred filtration, and Black-Cox as its case with no lag."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.arrays import Bools, Floats
from bankrisk.quant.curve_models import first_passage_kernels as kernels
from bankrisk.quant.curve_models.results import CurveStates
from bankrisk.quant.curve_models.sample import HORIZONS, Sample, daily_component
from bankrisk.quant.curve_models.search import Problem, Trial

MAX_DRIFT = 1.0
MAX_LAG = 30.0
_FIRST_GUESS = 4.0
_DAILY_TOLERANCE = 1e-11
# A search needs only the rates, whose error is the square of this and shrinks with its steps.
_SEARCH_TOLERANCE = 1e-4
# Drift and lag. The first is typical of banks; the rest serve fits that end far from it.
_STARTS = ((0.0, 2.5), (0.1, 0.05), (-0.4, 0.5), (-0.4, 10.0))


@dataclass(frozen=True)
class FirstPassage:
    """The state is the distance to default, in annual standard deviations of asset value."""

    names: tuple[str, ...]

    def rates(self, parameters: Mapping[str, float], states: Floats, horizons: Floats) -> Floats:
        if (states <= 0).any():
            raise InvalidRequestError("A distance to default must be above zero.")
        curves, _ = kernels.curves_at(states, *self._drift_and_lag(parameters), horizons)
        return curves[:, kernels.RATE]

    def track(
        self, parameters: Mapping[str, float], weights: Floats, senior: Floats
    ) -> CurveStates:
        shares, component = daily_component(weights, senior)
        quoted = np.isfinite(component)
        # Every day starts from the same guess, so its result owes nothing to its neighbours.
        guesses = np.full(quoted.sum(), _FIRST_GUESS)
        point = np.array(self._drift_and_lag(parameters))
        state, hazard = np.full((2, component.size), np.nan)
        rates = np.full_like(senior, np.nan)
        state[quoted], curves, hazard[quoted] = kernels.invert(
            component[quoted], shares[quoted], guesses, point, HORIZONS.copy(), _DAILY_TOLERANCE
        )
        rates[quoted] = curves[:, kernels.RATE]
        return CurveStates(state, hazard, rates, _at_bound(state))

    def problem(self, sample: Sample) -> Problem:
        size = len(self.names)
        horizons = HORIZONS.copy()
        distances = np.full(sample.component.size, _FIRST_GUESS)
        moves = np.zeros((distances.size, 2))
        previous = np.zeros(2)

        def evaluate(values: Floats) -> Trial:
            nonlocal distances, moves, previous
            point = np.zeros(2)
            point[:size] = values
            guesses = distances + moves @ (point - previous)
            distances, curves, _ = kernels.invert(
                sample.component, sample.shares, guesses, point, horizons, _SEARCH_TOLERANCE
            )
            jacobian, moves = kernels.sensitivities(distances, curves, sample.shares)
            previous = point
            return Trial(curves[:, kernels.RATE], jacobian[:, :, :size], _at_bound(distances))

        def is_ordinary(values: Floats) -> bool:
            # Local minima appear near the barrier, and along the ridge of very long lags.
            usual_lag = size == 1 or 0.25 < values[1] < 8.0
            return bool(usual_lag and abs(values[0]) < 0.5 and distances.min() > 1.0)

        return Problem(
            self.names,
            evaluate,
            starts=tuple(np.array(start[:size]) for start in _STARTS),
            lower=np.array([-MAX_DRIFT, 0.0][:size]),
            upper=np.array([MAX_DRIFT, MAX_LAG][:size]),
            is_ordinary=is_ordinary,
        )

    def _drift_and_lag(self, parameters: Mapping[str, float]) -> tuple[float, float]:
        return float(parameters["drift"]), float(parameters["lag"] if "lag" in self.names else 0.0)


def _at_bound(distances: Floats) -> Bools:
    return (distances <= kernels.MIN_DISTANCE) | (distances >= kernels.MAX_DISTANCE)
