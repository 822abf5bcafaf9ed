"""Bounded Levenberg-Marquardt for a handful of parameters.

SciPy's `least_squares` spends longer between steps than the compiled curves take to evaluate.
The tests hold this search to its answers.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bankrisk.quant.arrays import Bools, Floats

MAX_STEPS = 300
# Stop when a full Gauss-Newton step promises less than this share of the squared error.
TOLERANCE = 1e-9
# A smaller squared error than this is rounding: the fit is perfect.
NEGLIGIBLE = 1e-20


@dataclass(frozen=True)
class Trial:
    """A model's reading of the sample at one set of parameters."""

    fitted: Floats  # [month, horizon]
    jacobian: Floats  # [month, horizon, parameter]
    at_bound: Bools  # [month]


@dataclass(frozen=True)
class Problem:
    """One model set up on one sample."""

    names: tuple[str, ...]
    evaluate: Callable[[Floats], Trial]
    starts: tuple[Floats, ...]
    lower: Floats
    upper: Floats
    # Whether the first search, having just ended at these values, may stand without the others.
    is_ordinary: Callable[[Floats], bool] = lambda values: False


@dataclass(frozen=True)
class Solution:
    """Where a search ended."""

    values: Floats
    trial: Trial
    squared_error: float
    converged: bool


def search(problem: Problem, rates: Floats, start: Floats) -> Solution:
    """Minimise the squared error of `rates` [month, tier, horizon], which may have gaps."""
    # Both tiers share one fitted curve, so their mean and count stand in for them.
    counts = np.isfinite(rates).sum(axis=1)
    means = np.nansum(rates, axis=1) / np.maximum(counts, 1)
    between_tiers = float(np.nansum((rates - means[:, None]) ** 2))
    root_counts = np.sqrt(counts)

    values, damping = start, 1e-4
    best = problem.evaluate(values)
    errors = (root_counts * (means - best.fitted)).ravel()
    converged = False
    for _ in range(MAX_STEPS):
        slopes = (root_counts[:, :, None] * best.jacobian).reshape(errors.size, -1)
        descent = errors @ slopes
        free = np.where(descent > 0, values < problem.upper, values > problem.lower)
        descent = descent * free
        curvature = (slopes.T @ slopes) * np.outer(free, free)
        scale = np.diag(np.where(curvature.diagonal() > 0, curvature.diagonal(), 1.0))
        promise = descent @ np.linalg.solve(curvature + 1e-12 * scale, descent)
        cost = errors @ errors
        if promise <= TOLERANCE * cost + NEGLIGIBLE or damping > 1e8:
            # No short step helps either at a kink, where a month's state meets its bound.
            converged = bool(np.isfinite(cost))
            break
        step = np.linalg.solve(curvature + damping * scale, descent)
        moved = np.minimum(np.maximum(values + step, problem.lower), problem.upper)
        trial = problem.evaluate(moved)
        trial_errors = (root_counts * (means - trial.fitted)).ravel()
        gain = cost - trial_errors @ trial_errors
        if gain > 0:
            values, best, errors = moved, trial, trial_errors
        if gain > 0.25 * (step @ descent):
            damping = max(damping / 10, 1e-12)
        else:
            damping = max(damping * 4, 1e-4)
    return Solution(values, best, float(errors @ errors) + between_tiers, converged)
