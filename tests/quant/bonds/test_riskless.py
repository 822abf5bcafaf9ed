import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.linalg import expm, solve_discrete_lyapunov
from scipy.stats import multivariate_normal

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.bonds.kalman import WEEK, YieldFilter, fit_riskless
from bankrisk.quant.bonds.par_curves import smoothed_zero_rates
from bankrisk.quant.bonds.riskless import RisklessModel

MATURITIES = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])
TRUE = RisklessModel(0.5, 0.08, 0.01, 0.006, -0.2, 0.03, 0.7)
speeds = st.floats(0.005, 3)


def simulated_yields(weeks, noise, seed=0):
    random = np.random.default_rng(seed)
    shift, kept, covariance = TRUE.transition(WEEK)
    states = [np.array([0.04, 0.0])]
    for shock in random.multivariate_normal([0, 0], covariance, weeks - 1):
        states.append(shift + kept @ states[-1] + shock)
    intercepts, loadings = TRUE.yield_terms(MATURITIES)
    return intercepts + np.array(states) @ loadings.T + random.normal(0, noise, (weeks, 10))


@given(speeds, st.one_of(st.none(), speeds), st.floats(-0.95, 0.95), st.floats(1 / 365, 1))
def test_the_transition_is_van_loans_matrix_exponential(a, b, correlation, years):
    b = a if b is None else b
    shift, kept, covariance = RisklessModel(1, b, 0.01, 0.006, correlation, 0.03, a).transition(
        years
    )
    drift, joint = np.array([[-a, 1], [0, -b]]), correlation * 0.01 * 0.006
    shocks = np.array([[0.01**2, joint], [joint, 0.006**2]])
    block = expm(np.block([[-drift, shocks], [np.zeros((2, 2)), drift.T]]) * years)
    # Equal speeds are moved 5e-5 apart, which bounds the error.
    np.testing.assert_allclose(kept, expm(drift * years), rtol=1e-4, atol=1e-15)
    expected = block[2:, 2:].T @ block[:2, 2:]
    np.testing.assert_allclose(covariance, expected, atol=1e-4 * expected.max())
    assert shift[0] == pytest.approx(0.03 * (1 - np.exp(-a * years)) / a, rel=1e-4)


@pytest.mark.parametrize("b", [0.08, 0.5])
def test_yields_solve_the_bond_pricing_equations(b):
    def slopes(_, terms):
        _, rate, level = terms
        variance = (0.01 * rate) ** 2 + (0.006 * level) ** 2 - 0.4 * 0.01 * 0.006 * rate * level
        return [0.03 * rate - variance / 2, 1 - 0.5 * rate, rate - b * level]

    solved = solve_ivp(slopes, (0, 30), [0, 0, 0], t_eval=MATURITIES, rtol=1e-11, atol=1e-13).y
    intercepts, loadings = RisklessModel(0.5, b, 0.01, 0.006, -0.2, 0.03, 0.7).yield_terms(
        MATURITIES
    )
    np.testing.assert_allclose([intercepts, *loadings.T], solved / MATURITIES, rtol=1e-7)


def test_the_likelihood_is_the_joint_normal_density_of_all_the_yields_seen():
    weeks, noise = 30, 0.001
    yields = simulated_yields(weeks, noise)
    yields[3], yields[10:14, -2] = np.nan, np.nan
    shift, kept, covariance = TRUE.transition(WEEK)
    stationary = solve_discrete_lyapunov(kept, covariance)
    intercepts, loadings = TRUE.yield_terms(MATURITIES)
    lagged = [
        loadings @ np.linalg.matrix_power(kept, n) @ stationary @ loadings.T for n in range(weeks)
    ]
    joint = np.block(
        [[lagged[i - j] if i >= j else lagged[j - i].T for j in range(weeks)] for i in range(weeks)]
    )
    joint += noise**2 * np.eye(yields.size)
    errors = (yields - intercepts - loadings @ np.linalg.solve(np.eye(2) - kept, shift)).ravel()
    seen = np.isfinite(errors)
    expected = multivariate_normal(cov=joint[np.ix_(seen, seen)]).logpdf(errors[seen])
    assert YieldFilter(MATURITIES, yields).log_likelihood(TRUE, noise) == pytest.approx(
        expected, abs=1e-4
    )


def test_known_parameters_are_recovered():
    fit = fit_riskless(MATURITIES, simulated_yields(800, 0.0003))
    found = fit.model
    assert fit.converged
    assert not fit.at_bound
    assert fit.yield_noise == pytest.approx(0.0003, rel=0.03)
    assert (found.rate_reversion, found.level_reversion) == pytest.approx((0.5, 0.08), rel=0.03)
    assert (found.rate_volatility, found.level_volatility) == pytest.approx((0.01, 0.006), rel=0.08)
    assert found.correlation == pytest.approx(-0.2, abs=0.1)
    assert found.drift == pytest.approx(0.03, rel=0.1)


def test_frozen_negative_rates_give_a_fit_that_says_it_is_at_a_bound():
    fit = fit_riskless(MATURITIES, np.full((60, 10), -0.005))
    assert fit.at_bound
    assert np.nanmax(np.abs(fit.errors)) < 0.001


def test_too_few_weeks_are_named():
    with pytest.raises(NotEnoughDataError, match=r"needs 52 weeks.*there are 20"):
        fit_riskless(MATURITIES, simulated_yields(20, 0.001))


def test_smoothing_keeps_a_flat_par_curve_and_its_gaps_and_damps_a_kink():
    par = np.full((4, 10), 0.05)
    par[1, 8], par[2, 3:], par[3, 2] = np.nan, np.nan, 0.053
    zeros = smoothed_zero_rates(MATURITIES, par)
    assert np.array_equal(np.isnan(zeros), np.isnan(par))
    flat = zeros[:3, 1:][np.isfinite(zeros[:3, 1:])]
    assert flat == pytest.approx(2 * np.log(1.025))
    assert 0.0003 < zeros[3, 2] - zeros[0, 2] < 0.0015
