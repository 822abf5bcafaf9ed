"""Maximum-likelihood calibration of a curve model to month-end default rates."""

import math

import numpy as np

from bankrisk.quant.arrays import Floats
from bankrisk.quant.curve_models.models import find_model
from bankrisk.quant.curve_models.results import CurveFit, TenorError
from bankrisk.quant.curve_models.sample import HORIZONS, TIERS, Sample, build_sample
from bankrisk.quant.curve_models.search import Problem, Solution, search
from bankrisk.quant.curve_models.uncertainty import standard_errors

# Keeps the likelihood of a perfect fit finite.
MIN_RMSE = 1e-9


def calibrate(model: str, senior: Floats, subordinated: Floats | None = None) -> CurveFit:
    """Fit "df", "black_cox", "cir" or "ols" to a bank's curves (Spencer 2016, appendix B).

    `senior` and `subordinated` are [months, 6] average default rates at HORIZONS, as decimals,
    oldest first and on the same month-ends, with NaN for gaps. Each month's state comes from the
    first principal component of its senior rates. All errors share one variance, so the
    likelihood, −N/2 × (ln(2π × mean squared error) + 1) over N rates, peaks at least squares.

    Raises NotEnoughDataError for too few months or tenors, or a curve that never moves.
    """
    sample = build_sample(senior, subordinated)
    problem = find_model(model).problem(sample)
    return describe(model, problem, sample, _best_solution(model, problem, sample))


def describe(model: str, problem: Problem, sample: Sample, solution: Solution) -> CurveFit:
    """The fit at a search's end. A parameter whose two bounds are equal is held, not estimated."""
    errors = sample.rates - solution.trial.fitted[:, None]
    residuals = np.full((sample.used.size, *errors.shape[1:]), np.nan)
    residuals[sample.used] = errors
    observations = int(np.isfinite(errors).sum())
    rmse = math.sqrt(solution.squared_error / observations)
    log_likelihood = -observations / 2 * (math.log(2 * math.pi * max(rmse, MIN_RMSE) ** 2) + 1)

    parameters = dict(zip(problem.names, solution.values.tolist(), strict=True))
    free = (solution.values > problem.lower) & (solution.values < problem.upper)
    free_names = [name for name, inside in zip(problem.names, free, strict=True) if inside]
    uncertainty = standard_errors(errors, solution.trial.jacobian[:, :, free])
    return CurveFit(
        model=model,
        parameters=parameters,
        standard_errors=dict(zip(free_names, uncertainty.tolist(), strict=True)),
        weights=sample.weights,
        log_likelihood=log_likelihood,
        bic=2 * log_likelihood - len(parameters) * math.log(observations),
        rmse=rmse,
        observations=observations,
        months=len(errors),
        converged=solution.converged,
        at_bound=not (free | (problem.lower == problem.upper)).all(),
        months_at_bound=int(solution.trial.at_bound.sum()),
        tenor_errors=_tenor_errors(sample.rates, errors),
        residuals=residuals,
    )


def _best_solution(model: str, problem: Problem, sample: Sample) -> Solution:
    first, *others = problem.starts
    best = search(problem, sample.rates, first)
    if best.converged and problem.is_ordinary(best.values):
        return best
    if model == "df":  # so that it never fits worse than the model it nests
        nested = _best_solution("black_cox", find_model("black_cox").problem(sample), sample)
        others.append(np.append(nested.values, 0.0))
    solutions = [best, *(search(problem, sample.rates, start) for start in others)]
    return min(solutions, key=lambda solution: solution.squared_error)


def _tenor_errors(rates: Floats, errors: Floats) -> tuple[TenorError, ...]:
    counts = np.isfinite(rates).sum(axis=0)
    divisor = np.maximum(counts, 1)
    variance = np.nansum((rates - np.nansum(rates, axis=0) / divisor) ** 2, axis=0) / divisor
    mean_square = np.nansum(errors**2, axis=0) / divisor
    mean_error = np.nansum(errors, axis=0) / divisor
    return tuple(
        TenorError(
            tier=TIERS[cell[0]],
            horizon=float(HORIZONS[cell[1]]),
            observations=int(counts[cell]),
            rmse=math.sqrt(mean_square[cell]),
            mean_error=float(mean_error[cell]),
            r_squared=(
                float(1 - mean_square[cell] / variance[cell])
                if variance[cell] > MIN_RMSE**2
                else None
            ),
        )
        for cell in zip(*counts.nonzero(), strict=True)
    )
