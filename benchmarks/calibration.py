"""Deferred-filtration calibration against vectorised SciPy, on simulated curves.

Both baselines use `log_ndtr` on whole arrays, invert every month at once, and call
`least_squares` from the same start as `calibrate`. They differ in the inversion:

- bracketed: SciPy's vectorised `find_root`. Like `calibrate`, it copes with a distressed month
  that no distance reaches.
- warm secant: `newton` from the last trial's distances. It is the quickest SciPy form found, but
  it has no bracket and breaks down on such a month.

They return the two parameters only, while `calibrate` is timed with all its diagnostics.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import least_squares, newton
from scipy.optimize.elementwise import find_root
from scipy.signal import lfilter
from scipy.special import log_ndtr

from bankrisk.quant.arrays import Floats
from bankrisk.quant.curve_models import HORIZONS, calibrate, model_rates, track
from benchmarks.timing import best_seconds

TRUTH = {"drift": -0.03, "lag": 2.2857}
TIMES = np.append(0.0, HORIZONS)
BRACKET = (1e-3, 30.0)

# (log weighted rate as a function of distance, its targets, last distances) -> distances
Inversion = Callable[[Callable[[Floats], Floats], Floats, Floats], Floats]


def simulated_curves(months: int) -> Floats:
    """Curves with a persistent distance between about 2 and 6, and errors of 15%."""
    random = np.random.default_rng(0)
    distances = 4 * np.exp(lfilter([0.1], [1, -0.9], random.normal(size=months)))
    return model_rates("df", TRUTH, distances) * np.exp(random.normal(0, 0.15, (months, 6)))


def scipy_rates(distances: Floats, drift: float, lag: float) -> Floats:
    distance, years = distances[:, None], lag + TIMES
    above = log_ndtr((distance + drift * years) / np.sqrt(years))
    mirrored = log_ndtr((drift * years - distance) / np.sqrt(years)) - 2 * drift * distance
    log_survival = above + np.log1p(-np.exp(mirrored - above))
    return (log_survival[:, :1] - log_survival[:, 1:]) / HORIZONS


def bracketed(log_rate: Callable[[Floats], Floats], targets: Floats, _: Floats) -> Floats:
    roots = find_root(
        lambda trial, target: log_rate(trial) - target,
        BRACKET,
        args=(targets,),
        tolerances={"xatol": 1e-10},
    )
    return np.where(roots.success, roots.x, BRACKET[0])


def warm_secant(log_rate: Callable[[Floats], Floats], targets: Floats, last: Floats) -> Floats:
    return newton(lambda trial: log_rate(trial) - targets, last)


def scipy_calibration(senior: Floats, invert: Inversion) -> Floats:
    """Drift and lag."""
    loadings = np.linalg.eigh(np.cov(senior.T))[1][:, -1]
    weights = loadings / loadings.sum()
    targets = np.log(senior @ weights)
    distances = np.full(len(senior), 4.0)

    def errors(values: Floats) -> Floats:
        nonlocal distances
        distances = invert(
            lambda trial: np.log(scipy_rates(trial, *values) @ weights), targets, distances
        )
        return (scipy_rates(distances, *values) - senior).ravel()

    return least_squares(errors, [0.0, 2.5], bounds=([-1, 0], [1, 30])).x


def report(months: int) -> None:
    senior = simulated_curves(months)
    ours = list(calibrate("df", senior).parameters.values())
    compiled = best_seconds(partial(calibrate, "df", senior), repeats=30)
    print(f"DF calibration, {months} simulated months: {compiled * 1e3:.2f} ms")
    for name, invert in (("bracketed", bracketed), ("warm secant", warm_secant)):
        gap = np.abs(ours - scipy_calibration(senior, invert)).max()
        baseline = best_seconds(partial(scipy_calibration, senior, invert), repeats=30)
        print(
            f"  SciPy, {name}: {baseline * 1e3:.1f} ms, {baseline / compiled:.1f} times as long; "
            f"parameters agree to {gap:.0e}"
        )


def main() -> None:
    report(79)
    report(163)  # the length of Spencer's sample
    daily = simulated_curves(5000)
    fit = calibrate("df", daily[::21])
    elapsed = best_seconds(lambda: track("df", fit.parameters, fit.weights, daily))
    print(f"DF inversion, {len(daily)} simulated days: {elapsed * 1e3:.1f} ms")


if __name__ == "__main__":
    main()
