from dataclasses import replace

import numpy as np
import pytest

from bankrisk.quant.curve_models import calibrate, model_rates, track
from bankrisk.quant.curve_models.restraint import (
    calibrate_distance,
    distance_interval,
    is_identified,
)
from tests.quant.curve_models.test_curve_calibration import TRUTH, simulate


def interval(found, curves):
    fit = found.fit
    parameters = fit.parameters | {"weights": fit.weights, "covariance": found.covariance}
    return distance_interval(parameters, curves, track("df", fit.parameters, fit.weights, curves))


def test_an_identified_calibration_is_the_maximum_likelihood_one():
    curves = simulate(noise=0.002)
    found = calibrate_distance(curves)
    assert found.unrestrained is None
    assert found.fit.parameters == calibrate("df", curves).parameters
    assert np.sqrt(found.covariance.diagonal()) == pytest.approx(
        list(found.fit.standard_errors.values())
    )


@pytest.mark.parametrize(
    ("drift", "lag", "error", "expected"),
    [(0, 5, 1.5, True), (0, 5, 1.6, False), (-0.49, 2, 0.1, True), (-0.5, 2, 0.1, False)],
)
def test_the_lags_whole_interval_must_stay_off_the_ridge(drift, lag, error, expected):
    fit = calibrate("df", simulate())
    fit = replace(fit, parameters={"drift": drift, "lag": lag}, standard_errors={"lag": error})
    assert is_identified(fit) is expected
    assert not is_identified(replace(fit, converged=False))


def test_curves_from_the_far_end_of_the_ridge_get_the_typical_lag_and_the_best_drift_for_it():
    curves = model_rates("df", {"drift": -0.45, "lag": 25}, np.linspace(14, 22, 40))
    found = calibrate_distance(curves)
    fit = found.fit
    assert (fit.parameters["lag"], fit.at_bound) == (3, False)
    assert found.unrestrained.parameters["lag"] == pytest.approx(25, rel=1e-3)

    def error(step):
        moved = fit.parameters | {"drift": fit.parameters["drift"] + step}
        return np.sum((track("df", moved, fit.weights, curves).rates - curves) ** 2)

    assert error(0) < min(error(-0.002), error(0.002))
    low, high = interval(found, curves)
    assert high.max() < 10
    assert (high - low).min() > 0.5  # a lag of two or of four years would have moved it so far


def test_the_interval_covers_the_distance_that_the_true_parameters_give():
    covered, widths = [], []
    for seed in range(100):
        curves = simulate(noise=0.003, persistence=0.9, tenor_correlation=0.8, seed=seed)
        found = calibrate_distance(curves)
        low, high = interval(found, curves)
        truth = track("df", TRUTH["df"], found.fit.weights, curves).state
        covered.append(np.mean(((low <= truth) & (truth <= high))[np.isfinite(low)]))
        widths.append(np.nanmedian(high - low))
    assert 0.9 <= np.mean(covered) <= 0.99
    assert np.median(widths) < 2


def test_a_day_without_a_quote_or_beyond_the_ceiling_has_no_interval():
    found = calibrate_distance(simulate(noise=0.002))
    low, high = interval(found, np.array([[np.nan] * 6, [0.9] * 6, [0.02] * 6]))
    assert np.isnan([low, high]).tolist() == [[True, True, False]] * 2


def test_near_the_ceiling_the_interval_stays_near_default():
    point = {"drift": 0.0, "lag": 0.1}
    curves, weights = model_rates("df", point, np.array([0.01, 0.05, 0.3])), np.full(6, 1 / 6)
    states = track("df", point, weights, curves)
    parameters = point | {"weights": weights, "covariance": np.diag([0.1, 0.2]) ** 2}
    low, high = distance_interval(parameters, curves, states)
    assert ((low < states.state) & (states.state < high) & (high < 1)).all()
