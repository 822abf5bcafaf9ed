from types import SimpleNamespace

import numpy as np
import pytest
from arch.univariate import GARCH, ZeroMean
from numpy.testing import assert_allclose, assert_array_equal

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.systemic.garch import Dcc, Garch
from bankrisk.quant.systemic.srisk import (
    BetaModel,
    Stress,
    calibrate_beta,
    crash_loss,
    dynamic_beta,
    srisk,
    total_srisk,
)
from tests.quant.systemic.panels import weekdays

TRUTH = BetaModel(
    bank=Garch(omega=8e-6, alpha=0.03, gamma=0.10, beta=0.90, first_variance=4e-4),
    market=Garch(omega=2e-6, alpha=0.02, gamma=0.12, beta=0.90, first_variance=1e-4),
    correlation=Dcc(reaction=0.04, memory=0.93, long_run_correlation=0.6),
    days=40_000,
)


@pytest.fixture(scope="module")
def simulated():
    """Prices drawn from `TRUTH` one day at a time, and the beta forecast at each close."""
    rng = np.random.default_rng(0)
    omega, alpha, gamma, beta, variance = np.array(
        [list(vars(garch).values())[:5] for garch in (TRUTH.bank, TRUTH.market)]
    ).T
    moments = long_run = np.array([[1, 0.6], [0.6, 1]])
    returns, betas = np.zeros((TRUTH.days + 1, 2)), np.full(TRUTH.days + 1, np.nan)
    correlation = 0.6
    for day in range(1, TRUTH.days + 1):
        common, own = rng.standard_normal(2)
        shocks = np.array([correlation * common + np.sqrt(1 - correlation**2) * own, common])
        returns[day] = np.sqrt(variance) * shocks
        variance = omega + (alpha + gamma * (shocks < 0)) * returns[day] ** 2 + beta * variance
        moments = 0.03 * long_run + 0.04 * np.outer(shocks, shocks) + 0.93 * moments
        correlation = moments[0, 1] / np.sqrt(moments[0, 0] * moments[1, 1])
        betas[day] = correlation * np.sqrt(variance[0] / variance[1])
    prices, market = 100 * np.exp(np.cumsum(returns, axis=0)).T
    return SimpleNamespace(
        series=(weekdays(TRUTH.days + 1), prices, market), returns=returns[1:], betas=betas
    )


def test_the_filter_reproduces_the_simulated_beta(simulated):
    assert_allclose(dynamic_beta(TRUTH, *simulated.series), simulated.betas, atol=1e-9)


def test_the_variance_filter_matches_arch(simulated):
    returns = simulated.returns[:, 0]
    model = ZeroMean(100 * returns, volatility=GARCH(p=1, o=1, q=1))
    expected = (model.fix([0.08, 0.03, 0.10, 0.90]).conditional_volatility / 100) ** 2
    assert_allclose(TRUTH.bank.variances(returns)[300:-1], expected[300:], rtol=1e-9)


def test_calibration_recovers_the_simulated_parameters(simulated):
    model = calibrate_beta(*simulated.series)
    assert model.converged
    assert_allclose(
        [model.bank.alpha, model.bank.gamma, model.bank.beta], [0.03, 0.1, 0.9], atol=0.02
    )
    assert_allclose(
        [model.correlation.reaction, model.correlation.memory], [0.04, 0.93], atol=0.015
    )
    assert np.nanmean(np.abs(dynamic_beta(model, *simulated.series) - simulated.betas)) < 0.06


def test_later_days_change_no_beta(simulated):
    early = dynamic_beta(TRUTH, *(series[:777] for series in simulated.series))
    assert_array_equal(dynamic_beta(TRUTH, *simulated.series)[:777], early)


def test_a_levered_copy_of_the_market_has_its_leverage_as_beta_despite_holidays(simulated):
    dates, _, market = (series[:1500] for series in simulated.series)
    prices = np.where(np.arange(1500) % 17 == 5, np.nan, market**2)
    beta = dynamic_beta(calibrate_beta(dates, prices, market), dates, prices, market)
    assert_array_equal(np.isnan(beta[1:]), np.isnan(prices[1:]))
    assert_allclose(beta[np.isfinite(beta)], 2, rtol=0.01)


@pytest.mark.parametrize("name", ["LEH", "AIG", "FNMA", "FMCC"])
def test_collapsing_shares_still_calibrate(us_financials, name):
    series = (
        us_financials.dates,
        us_financials.prices[:, us_financials.names.index(name)],
        us_financials.market,
    )
    model = calibrate_beta(*series)
    beta = dynamic_beta(model, *series)
    assert model.converged
    assert_array_equal(np.isnan(beta[1:]), np.isnan(series[1][1:]))
    assert beta[us_financials.dates == np.datetime64("2008-09-12")] > 1.5


@pytest.mark.parametrize("kind", ["short", "frozen", "monthly"])
def test_too_few_daily_moves_give_a_reason(simulated, kind):
    dates, prices, market = simulated.series
    rows = np.arange(len(dates))
    unusable = {
        "short": np.where(rows < 100, prices, np.nan),
        "frozen": np.ones(len(dates)),
        "monthly": np.where(rows % 21 == 0, prices, np.nan),
    }
    with pytest.raises(NotEnoughDataError, match="daily prices"):
        calibrate_beta(dates, unusable[kind], market)


def test_srisk_matches_its_closed_form():
    beta = np.array([0.0, 1.0, 2.0, 1e4])
    assert_allclose(crash_loss(beta), [0, 0.4, 0.64, 1])
    assert_allclose(srisk(beta, 100, 1000), [-12, 24.8, 46.88, 80])
    assert_allclose(srisk(beta, 100, 1000, Stress(market_fall=0, capital_ratio=0.1)), 10)
    with pytest.raises(InvalidRequestError, match="decimals"):
        Stress(market_fall=40)


def test_a_surplus_does_not_offset_a_shortfall():
    shortfalls = np.array([[5, -9, 2], [np.nan, -1, np.nan], [np.nan] * 3])
    assert_array_equal(total_srisk(shortfalls), [7, 0, np.nan])
