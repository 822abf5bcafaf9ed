"""Keeping a distance to default on its scale, and saying how well it is known.

A longer lag, a more negative drift and a larger distance give nearly the same curves. Where the
data cannot choose along that ridge, maximum likelihood runs to its far end, and a bank that pays
300 bp stands 20 σ from default.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bankrisk.quant.arrays import Floats
from bankrisk.quant.curve_models import first_passage_kernels as kernels
from bankrisk.quant.curve_models.calibration import calibrate, describe
from bankrisk.quant.curve_models.models import find_model
from bankrisk.quant.curve_models.results import CurveFit, CurveStates
from bankrisk.quant.curve_models.sample import HORIZONS, as_curves, build_sample, daily_component
from bankrisk.quant.curve_models.search import search

# The middle and the spread of the lags in Spencer's (2016) Table 3, in years.
TYPICAL_LAG, TYPICAL_LAG_ERROR = 3.0, 1.0
# Real banks' drifts lie about this near each other, however little one bank's curves say.
TYPICAL_DRIFT_ERROR = 0.1
# The ridge begins beyond these.
LONGEST_LAG, LARGEST_DRIFT = 8.0, 0.5
_TWO_SIDED_95 = 1.96
# Twelve points on an ellipse reach within 4% of its extent in any direction.
_POINTS, _TOLERANCE = 12, 1e-3


@dataclass(frozen=True)
class DistanceCalibration:
    """`covariance` is of the drift and the lag. `unrestrained` is the fit set aside, if any."""

    fit: CurveFit
    covariance: Floats
    unrestrained: CurveFit | None


def is_identified(fit: CurveFit) -> bool:
    """Whether a deferred-filtration fit, and its lag's 95% interval, stay clear of the ridge."""
    longest = fit.parameters["lag"] + _TWO_SIDED_95 * fit.standard_errors.get("lag", 0.0)
    return fit.converged and longest <= LONGEST_LAG and abs(fit.parameters["drift"]) < LARGEST_DRIFT


def calibrate_distance(senior: Floats, subordinated: Floats | None = None) -> DistanceCalibration:
    """As `calibrate("df", ...)` where that is identified; else with the lag held at TYPICAL_LAG."""
    fit, unrestrained = calibrate("df", senior, subordinated), None
    sample = build_sample(senior, subordinated)
    problem = find_model("df").problem(sample)
    if not is_identified(fit):
        lower, upper = np.array([[-LARGEST_DRIFT, TYPICAL_LAG], [LARGEST_DRIFT, TYPICAL_LAG]])
        problem = replace(problem, lower=lower, upper=upper)
        solution = search(problem, sample.rates, np.array([0.0, TYPICAL_LAG]))
        fit, unrestrained = describe("df", problem, sample, solution), fit

    slopes = problem.evaluate(np.array(list(fit.parameters.values()))).jacobian
    curvature = np.einsum("mh,mhp,mhq->pq", np.isfinite(sample.rates).sum(axis=1), slopes, slopes)
    return DistanceCalibration(fit, _covariance(fit, curvature, bool(unrestrained)), unrestrained)


def distance_interval(
    parameters: Mapping[str, Any], senior: Floats, states: CurveStates
) -> tuple[Floats, Floats]:
    """Each day's 95% interval: the least and greatest distance that plausible parameters give.

    `parameters` holds a calibration's drift, lag, weights and covariance, and `states` is what
    `track` made of `senior` with them. A distance on a bound has no interval. The delta method
    would not do: near default, rates barely move with the distance, and its margin has no end.
    """
    inside = np.isfinite(states.state) & ~states.at_bound
    distances = states.state[inside]
    shares, rate = daily_component(np.array(parameters["weights"]), as_curves(senior)[inside])
    found = [
        kernels.invert(rate, shares, distances, point, HORIZONS.copy(), _TOLERANCE)[0]
        for point in _plausible_points(parameters)
    ]
    low, high = np.full((2, inside.size), np.nan)
    low[inside], high[inside] = np.min([distances, *found], 0), np.max([distances, *found], 0)
    return low, high


def _plausible_points(parameters: Mapping[str, Any]) -> Floats:
    """Drifts and lags [points, 2] around the ellipse of 1.96 errors, kept off the ridge."""
    variances, axes = np.linalg.eigh(np.array(parameters["covariance"]))
    angles = np.linspace(0, 2 * np.pi, _POINTS, endpoint=False)
    steps = np.column_stack([np.cos(angles), np.sin(angles)]) * np.sqrt(variances.clip(0)) @ axes.T
    points = np.array([parameters["drift"], parameters["lag"]]) + _TWO_SIDED_95 * steps
    return np.asarray(points.clip([-LARGEST_DRIFT, 0], [LARGEST_DRIFT, LONGEST_LAG]))


def _covariance(fit: CurveFit, curvature: Floats, lag_is_held: bool) -> Floats:
    """The robust errors, correlated as the curvature of the squared error says."""
    errors = np.array([fit.standard_errors.get(name, 0.0) for name in fit.parameters])
    if lag_is_held:
        # Had another lag been assumed, the drift would have followed it along the ridge.
        follows = -curvature[0, 1] / curvature[0, 0] if errors[0] else 0.0
        ridge = TYPICAL_LAG_ERROR * np.array([follows, 1.0])
        return np.diag(np.minimum(errors, TYPICAL_DRIFT_ERROR) ** 2) + np.outer(ridge, ridge)
    correlation = -curvature[0, 1] / np.sqrt(curvature.diagonal().prod()) if errors.all() else 0.0
    return np.outer(errors, errors) * np.array([[1.0, correlation], [correlation, 1.0]])
