from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from bankrisk.quant.bonds.curve_fit import HORIZONS, fit_curve, pool
from bankrisk.quant.bonds.likelihood import QuarterLikelihood
from bankrisk.quant.bonds.prior import STARTING_PRIOR, Prior
from bankrisk.quant.bonds.riskless import RisklessModel
from bankrisk.quant.bonds.simulation import Dealing, simulate_quarter
from bankrisk.quant.bonds.spread_model import SpreadModel

RISKLESS = RisklessModel(0.5, 0.08, 0.01, 0.006, 0.0, 0.03, 0.5)
TRUE = SpreadModel(0.004, 0.35, 0.008, -0.3, -0.1, 0.35, RISKLESS)
BP = 1e-4


def quarter(model=TRUE, first=0.018, seed=0, **dealing):
    return simulate_quarter(model, first, Dealing(**dealing), np.random.default_rng(seed))


def true_spreads(simulated, model=TRUE):
    return model.spreads(simulated.last_short_spread, HORIZONS)


def test_equation_7_gives_the_values_of_high_precision_quadrature():
    # Computed independently with mpmath.
    expected = [0.01697127114, 0.0154880813, 0.01324953736]
    assert TRUE.spreads(0.018, np.array([1.0, 3.0, 10.0])) == pytest.approx(expected, abs=1e-11)


def test_equal_reversions_take_the_limit_of_c():
    def integrand(t):
        rate, spread = (1 - np.exp(-0.5 * t)) / 0.5, (1 - np.exp(-0.35 * t)) / 0.35
        level = (rate - t * np.exp(-0.5 * t)) / 0.5
        with_rates = 0.008 * (0.01 * -0.3 * rate + 0.006 * -0.1 * level)
        return spread * (0.004 - 0.008**2 / 2 * spread - with_rates)

    model = replace(TRUE, riskless=replace(RISKLESS, level_reversion=0.5))
    assert model.intercept(10.0) == pytest.approx(quad(integrand, 0, 10)[0], abs=1e-11)


def test_a_still_spread_at_its_long_run_level_is_flat():
    still = SpreadModel(0.35 * 0.02, 0.35, 0.0, -0.3, -0.1, 0.35, RISKLESS)
    assert still.spreads(0.02, HORIZONS) == pytest.approx(0.02, abs=1e-15)


def test_the_path_covariance_is_the_ito_integral():
    times = np.array([0.0, 0.05, 0.05, 0.24])

    def covariance(s, t):
        return quad(lambda v: 0.008**2 * np.exp(-0.35 * (s + t - 2 * v)), 0, min(s, t))[0]

    expected = [[covariance(s, t) for s in times] for t in times]
    np.testing.assert_allclose(TRUE.path_covariance(times), expected, rtol=1e-10)


def test_many_clean_trades_recover_the_parameters():
    simulated = quarter(trades=200, yield_noise=0.1 * BP, maturities=(0.6, 1, 2, 4, 7, 12, 25))
    fit = fit_curve(simulated.trades, RISKLESS)
    assert fit.converged
    assert fit.spreads == pytest.approx(true_spreads(simulated), abs=0.5 * BP)
    assert fit.short_spread == pytest.approx(simulated.last_short_spread, abs=0.5 * BP)
    assert fit.model.reversion == pytest.approx(0.35, rel=0.02)
    assert fit.model.drift == pytest.approx(0.004, rel=0.05)
    assert fit.model.volatility == pytest.approx(0.008, rel=0.2)
    assert fit.pricing_noise == pytest.approx(0.1 * BP, rel=0.2)


def test_scoring_finds_the_mode_that_a_general_optimiser_finds():
    trades, prior = quarter().trades, STARTING_PRIOR
    likelihood = QuarterLikelihood(trades, RISKLESS)

    def cost(point):
        moments = likelihood.moments(point[None])
        density = multivariate_normal(cov=moments.covariance[0]).logpdf(moments.residuals[0])
        nudged = likelihood.moments(point + 1e-3 * np.vstack([np.eye(9)[:2], -np.eye(9)[:2]]))
        slopes = (nudged.residuals[:2] - nudged.residuals[2:]) / 2e-3
        levels = slopes @ np.linalg.solve(moments.covariance[0], slopes.T)
        restriction = np.log(np.linalg.det(levels + np.diag(prior.deviations[:2] ** -2)))
        return ((((point - prior.means) / prior.deviations) ** 2).sum() + restriction) / 2 - density

    best = minimize(cost, prior.means, method="SLSQP", options={"ftol": 1e-10})
    assert cost(fit_curve(trades, RISKLESS).point) == pytest.approx(best.fun, abs=1e-3)


def test_pooling_learns_the_common_shape_sharpens_thin_quarters_and_keeps_errors_honest():
    shared = replace(TRUE, reversion=0.9, drift=0.009, physical_reversion=0.9)
    quarters = [quarter(shared, seed=seed, trades=7) for seed in range(60)]
    prior = pool([each.trades for each in quarters], RISKLESS)
    assert np.exp(prior.means[2]) == pytest.approx(0.9, rel=0.25)

    def errors(chosen):
        fits = [fit_curve(each.trades, RISKLESS, chosen) for each in quarters]
        gaps = [f.spreads - true_spreads(q, shared) for f, q in zip(fits, quarters, strict=True)]
        return np.array(gaps), np.array([fit.standard_errors for fit in fits])

    (pooled, standard_errors), (alone, _) = errors(prior), errors(STARTING_PRIOR)
    assert np.mean(pooled**2) < np.mean(alone**2)
    assert 0.88 < np.mean(np.abs(pooled) < 1.96 * standard_errors) <= 0.99


def test_trades_all_on_one_day_are_not_singular():
    simulated = quarter(days=1, trades=7)
    fit = fit_curve(simulated.trades, RISKLESS)
    assert fit.converged
    assert fit.spreads == pytest.approx(true_spreads(simulated), abs=15 * BP)


@pytest.mark.parametrize("seed", range(5))
def test_prices_without_any_noise_still_settle(seed):
    still = SpreadModel(0.35 * 0.015, 0.35, 1e-9, 0.0, 0.0, 0.35)
    fit = fit_curve(quarter(still, 0.015, seed, trades=40, yield_noise=0).trades, None)
    assert fit.converged
    assert fit.spreads == pytest.approx(0.015, abs=0.1 * BP)


def test_one_bond_alone_says_that_its_slope_is_borrowed():
    assert fit_curve(quarter(maturities=(5,)).trades, RISKLESS).pooled_share > 0.5
    assert fit_curve(quarter().trades, RISKLESS).pooled_share < 0.1


@pytest.mark.parametrize("seed", range(5))
def test_a_distressed_bank_is_not_shrunk_towards_calm_ones(seed):
    calm = pool([quarter(first=0.006, seed=n).trades for n in range(8)], RISKLESS)
    distressed = SpreadModel(0.06, 0.8, 0.15, 0.0, 0.0, 0.8, RISKLESS)
    simulated = quarter(distressed, 0.4, seed, yield_noise=30 * BP)
    fit = fit_curve(simulated.trades, RISKLESS, calm)
    assert fit.converged
    assert fit.spreads == pytest.approx(true_spreads(simulated, distressed), rel=0.15)
    assert (np.diff(fit.spreads) < 0).all()


@pytest.mark.parametrize(("trades", "quarters"), [(14, 80), (50, 40)])
def test_intervals_cover_when_bonds_stay_rich_or_cheap(trades, quarters):
    simulated = [quarter(seed=n, trades=trades, bond_effect=7 * BP) for n in range(quarters)]
    fits = [fit_curve(each.trades, RISKLESS) for each in simulated]
    gaps = [fit.spreads - true_spreads(each) for fit, each in zip(fits, simulated, strict=True)]
    scores = np.abs(gaps) / np.array([fit.standard_errors for fit in fits])
    assert np.mean(scores < 1.96) >= 0.9
    assert np.sqrt(np.mean(scores**2)) > 0.6  # and not by being far too wide
    assert np.median([fit.bond_effect for fit in fits]) == pytest.approx(7 * BP, rel=0.35)


def test_a_cheap_bond_keeps_its_whole_error():
    trades = quarter(trades=50, yield_noise=BP).trades
    cheap = trades.bonds == 2
    prices = trades.prices * np.exp(-20 * BP * cheap * trades.flat_spreads[1])
    errors = fit_curve(replace(trades, prices=prices), RISKLESS).yield_errors
    assert 10 * BP < errors[cheap].mean() < 21 * BP


def test_a_prior_without_the_last_coordinate_gives_bonds_no_effects():
    prior = Prior(STARTING_PRIOR.means[:8], STARTING_PRIOR.deviations[:8])
    simulated = quarter()
    fit = fit_curve(simulated.trades, RISKLESS, prior)
    assert (fit.converged, fit.bond_effect) == (True, 0)
    assert fit.spreads == pytest.approx(true_spreads(simulated), abs=15 * BP)


def test_the_level_slopes_are_the_derivatives_of_the_residuals():
    likelihood, point = QuarterLikelihood(quarter().trades, RISKLESS), STARTING_PRIOR.means
    steps = 1e-5 * np.eye(len(point))[:2]
    up, down = (likelihood.moments(point + sign * steps).residuals for sign in (1, -1))
    slopes = likelihood.moments(point[None]).level_slopes[0]
    np.testing.assert_allclose(slopes.T, (up - down) / 2e-5, rtol=1e-5)
