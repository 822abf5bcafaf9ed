"""Calibration, its standard errors and the tests between models, on simulated curves."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, signal, stats

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.curve_models import (
    HORIZONS,
    MODELS,
    calibrate,
    compare,
    model_rates,
    schwarz_test,
    track,
    vuong_test,
)

TRUTH = {
    "df": {"drift": -0.03, "lag": 2.3},
    "black_cox": {"drift": 0.13},
    "cir": {"kappa": -0.05, "kappa_theta": 0.002, "sigma": 0.2},
}


def persistent(random, shape, persistence):
    """A stationary AR(1) with unit variance along the first axis."""
    shocks = random.normal(size=shape)
    shocks[1:] *= np.sqrt(1 - persistence**2)
    return signal.lfilter([1], [1, -persistence], shocks, axis=0)


def simulate(model="df", months=79, noise=0.0, persistence=0.0, tenor_correlation=0.0, seed=0):
    random = np.random.default_rng(seed)
    factor = persistent(random, months, 0.9)
    states = 0.02 * np.exp(0.7 * factor) if model == "cir" else 4.2 * np.exp(0.25 * factor)
    correlation = tenor_correlation ** np.abs(np.subtract.outer(range(6), range(6)))
    errors = persistent(random, (months, 6), persistence) @ np.linalg.cholesky(correlation).T
    return model_rates(model, TRUTH[model], states) + noise * errors


def with_gaps(curves, share=0.25, seed=5):
    return np.where(np.random.default_rng(seed).random(curves.shape) < share, np.nan, curves)


@pytest.mark.parametrize("model", TRUTH)
@pytest.mark.parametrize("gaps", [0, 0.3])
def test_exact_curves_give_their_parameters_back(model, gaps):
    curves = simulate(model)
    fit = calibrate(model, with_gaps(curves, gaps), with_gaps(curves, 0.6, seed=6))
    assert fit.parameters == pytest.approx(TRUTH[model], rel=1e-5)
    assert fit.converged
    assert not fit.at_bound
    assert fit.rmse < 1e-8
    assert np.isfinite(fit.bic)


@settings(max_examples=25)
@given(st.floats(-0.2, 0.2), st.floats(0.3, 8))
def test_one_search_finds_any_plausible_drift_and_lag(drift, lag):
    truth = {"drift": drift, "lag": lag}
    fit = calibrate("df", model_rates("df", truth, np.linspace(1.5, 8, 30)))
    assert fit.parameters == pytest.approx(truth, abs=1e-4)


@pytest.mark.parametrize("model", MODELS)
def test_scipy_finds_the_same_optimum_from_the_public_curves(model):
    senior = with_gaps(simulate(noise=0.002), 0.15)
    subordinated = with_gaps(1.1 * simulate(noise=0.003), 0.5, seed=6)
    fit = calibrate(model, senior, subordinated)
    used = np.isfinite(fit.residuals)

    def errors(values):
        parameters = dict(zip(fit.parameters, values, strict=True))
        fitted = track(model, parameters, fit.weights, senior).rates
        return (np.stack([senior, subordinated], axis=1) - fitted[:, None])[used]

    ours = np.array(list(fit.parameters.values()))
    theirs = optimize.least_squares(errors, 1.2 * ours, x_scale="jac", ftol=1e-13, gtol=1e-13)
    assert_allclose(ours, theirs.x, rtol=1e-3, atol=1e-6)
    assert_allclose(fit.residuals[used], errors(ours), atol=1e-9)
    assert fit.rmse == pytest.approx(np.sqrt(np.mean(theirs.fun**2)), rel=1e-7)
    assert fit.log_likelihood == pytest.approx(stats.norm.logpdf(errors(ours), 0, fit.rmse).sum())
    assert fit.observations == used.sum()
    charge = {"df": 2, "black_cox": 1, "cir": 3, "ols": 12}[model] * np.log(used.sum())
    assert fit.bic == pytest.approx(2 * fit.log_likelihood - charge)


def test_ols_is_the_regression_of_both_tiers_on_the_first_component():
    senior, subordinated = simulate(noise=0.002), 1.2 * simulate(noise=0.001)
    fit = calibrate("ols", senior, subordinated)
    loadings = np.linalg.svd(senior - senior.mean(axis=0))[2][0]
    assert_allclose(fit.weights, loadings / loadings.sum())
    component = senior @ fit.weights
    slopes, intercepts = np.polyfit(np.tile(component, 2), np.vstack([senior, subordinated]), 1)
    assert_allclose(list(fit.parameters.values()), [*intercepts, *slopes], rtol=1e-4, atol=1e-6)
    assert_allclose(track("ols", fit.parameters, fit.weights, senior).state, component)


def test_a_tenor_quoted_only_in_calm_months_keeps_its_weight():
    curves = simulate("cir")
    patchy = curves.copy()
    patchy[curves[:, 0] > np.quantile(curves[:, 0], 0.8), 0] = np.nan
    assert_allclose(calibrate("cir", patchy).weights, calibrate("cir", curves).weights, atol=1e-4)


def test_errors_by_tenor_and_tier():
    senior = simulate()
    subordinated = np.where(HORIZONS == 5, senior + 0.001, np.nan)
    errors = calibrate("df", senior, subordinated).tenor_errors
    assert [(row.tier, row.horizon) for row in errors[-2:]] == [("senior", 10), ("subordinated", 5)]
    assert errors[-1].observations == 79
    assert errors[-1].mean_error - errors[3].mean_error == pytest.approx(0.001)
    assert errors[-1].r_squared == pytest.approx(1 - errors[-1].rmse ** 2 / senior[:, 3].var())


@pytest.mark.parametrize(("persistence", "tenor_correlation"), [(0, 0), (0.6, 0.8), (0.9, 0.8)])
def test_95_percent_intervals_cover_the_truth(persistence, tenor_correlation):
    fits = [
        calibrate("df", simulate("df", 79, 0.003, persistence, tenor_correlation, seed))
        for seed in range(400)
    ]
    for name, truth in TRUTH["df"].items():
        misses = np.array([fit.parameters[name] - truth for fit in fits])
        errors = np.array([fit.standard_errors[name] for fit in fits])
        assert np.mean(np.abs(misses) < 1.96 * errors) > 0.9
        assert np.median(errors) < 2 * misses.std()


def test_a_tenor_quoted_in_one_spell_has_a_sensible_error():
    curves = simulate("cir", noise=0.001)
    curves[15:, 1] = np.nan
    errors = calibrate("ols", curves).standard_errors
    assert errors["slope_3y"] < errors["slope_2y"] < 30 * errors["slope_3y"]


@pytest.mark.parametrize("model", MODELS)
def test_three_tenors_are_enough(model):
    curves = np.where(np.isin(HORIZONS, [1, 5, 10]), simulate(noise=0.001), np.nan)
    fit = calibrate(model, curves)
    assert_array_equal(fit.weights > 0, np.isin(HORIZONS, [1, 5, 10]))
    assert fit.observations == 3 * 79
    assert np.isfinite(track(model, fit.parameters, fit.weights, curves).rates).all()


def test_months_with_one_rate_do_not_flatter_the_fit():
    curves = simulate(noise=0.002)
    fit = calibrate("df", np.vstack([np.where(HORIZONS == 5, curves, np.nan), curves]))
    assert (fit.months, fit.rmse) == (79, calibrate("df", curves).rmse)
    assert np.isnan(fit.residuals[:79]).all()


@pytest.mark.parametrize("model", MODELS)
def test_a_bank_that_fails_still_calibrates(model):
    collapse = np.outer([0.3, 0.8, 2.5], [1.6, 1.2, 1.0, 0.8, 0.7, 0.6])
    fit = calibrate(model, np.vstack([simulate(noise=0.002), collapse]))
    assert fit.converged
    assert np.isfinite([fit.bic, *fit.parameters.values(), *fit.standard_errors.values()]).all()


@pytest.mark.parametrize("peak", [0.3, 1, 6])
def test_df_never_fits_worse_than_black_cox_in_distress(peak):
    collapse = np.outer(np.geomspace(0.1, peak, 10), [1.6, 1.2, 1.0, 0.8, 0.7, 0.6])
    curves = np.vstack([simulate(noise=0.002), collapse])
    assert calibrate("df", curves).rmse <= calibrate("black_cox", curves).rmse * (1 + 1e-8)


def test_a_month_above_the_ceiling_is_counted():
    curves = model_rates("df", TRUTH["df"], np.linspace(0.3, 6, 79))
    curves[0] *= 1.3
    assert calibrate("df", curves).months_at_bound == 1


def test_a_parameter_on_its_bound_has_no_standard_error():
    # Short rates below Black-Cox's would need a negative lag.
    fit = calibrate("df", simulate("black_cox") * [0.5, 0.8, 1, 1, 1, 1])
    assert (fit.parameters["lag"], fit.at_bound, fit.converged) == (0, True, True)
    assert list(fit.standard_errors) == ["drift"]


@pytest.mark.parametrize(
    ("curves", "reason"),
    [
        (np.where(HORIZONS == 5, simulate(), np.nan), "has only 5Y"),
        (simulate(months=11), "needs 12 month-ends.* has 11"),
        (simulate(months=3), "needs 12 month-ends.* has 3"),
        (np.empty((0, 6)), "has none"),
        (np.full((40, 6), np.nan), "has none"),
        (np.tile(simulate(months=1), (40, 1)), "never moves"),
    ],
)
def test_too_little_data_gets_a_reason(curves, reason):
    with pytest.raises(NotEnoughDataError, match=reason):
        calibrate("df", curves)


def test_misshapen_rates_are_refused():
    with pytest.raises(InvalidRequestError, match="6 columns"):
        calibrate("df", simulate()[:, :5])
    with pytest.raises(InvalidRequestError, match="same months"):
        calibrate("df", simulate(), simulate(months=20))


@pytest.mark.parametrize("truth", TRUTH)
def test_the_model_that_made_the_curves_wins(truth):
    curves = with_gaps(simulate(truth, months=160, noise=0.0002), 0.1)
    fits = {model: calibrate(model, curves) for model in MODELS}
    assert max(MODELS, key=lambda model: fits[model].bic) == truth
    assert fits["df"].rmse <= fits["black_cox"].rmse * (1 + 1e-8)
    assert fits["ols"].rmse <= fits["cir"].rmse
    tests = compare(fits.values())
    assert [test.test for test in tests] == ["schwarz", *["vuong"] * 4, "schwarz"]
    for test in tests:
        if truth in (test.model, test.rival):
            assert (test.statistic > 0) == (test.model == truth)
            assert test.preferred in (truth, None)


def test_schwarz_matches_the_paper():
    # Citigroup in Spencer (2016), Table 3.
    fit = calibrate("df", simulate())
    test = schwarz_test(replace(fit, bic=20526.9), replace(fit, model="black_cox", bic=19477.0))
    assert test.statistic == pytest.approx(524.9, abs=0.06)
    assert test.preferred == "df"


def test_unadjusted_vuong_is_the_t_statistic_of_monthly_likelihoods():
    curves = simulate(noise=0.001)
    fit, rival = calibrate("df", curves), calibrate("cir", curves)
    monthly = [stats.norm.logpdf(f.residuals[:, 0], 0, f.rmse).sum(axis=1) for f in (fit, rival)]
    test = vuong_test(fit, rival)
    assert test.unadjusted_statistic == pytest.approx(stats.ttest_rel(*monthly).statistic)
    assert vuong_test(rival, fit).statistic == pytest.approx(-test.statistic)
    assert vuong_test(fit, fit).preferred is None


def test_vuong_keeps_its_size_when_errors_persist():
    random = np.random.default_rng(0)
    template = calibrate("df", simulate(noise=0.001))

    def equally_good():
        residuals = 0.003 * persistent(random, (79, 2, 6), 0.9)
        return replace(template, residuals=residuals, rmse=np.sqrt(np.mean(residuals**2)))

    tests = [vuong_test(equally_good(), equally_good()) for _ in range(400)]
    assert np.mean([test.preferred is not None for test in tests]) < 0.1
    assert np.mean([abs(test.unadjusted_statistic) > 1.96 for test in tests]) > 0.4


def test_fits_to_different_rates_cannot_be_compared():
    with pytest.raises(InvalidRequestError, match="same rates"):
        compare([calibrate("df", simulate(seed=1)), calibrate("cir", simulate(seed=2))])
