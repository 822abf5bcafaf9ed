from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from statsmodels.regression.quantile_regression import QuantReg

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.systemic.covar import delta_covar, quantile_slope, rolling_delta_covar
from bankrisk.quant.systemic.returns import log_returns
from tests.quant.systemic.panels import weekdays


def normal_returns(correlation, days):
    common, own = np.random.default_rng(0).standard_normal((2, days))
    return 0.03 * common, 0.01 * (correlation * common + np.sqrt(1 - correlation**2) * own)


@pytest.mark.parametrize("correlation", [0.0, 0.6, 1.0])
def test_normal_returns_match_the_closed_form(correlation):
    expected = correlation * 0.01 * NormalDist().inv_cdf(0.95)
    fit = delta_covar(*normal_returns(correlation, 200_000))
    assert fit.loss == pytest.approx(expected, abs=2e-4)


def test_the_slope_matches_statsmodels_on_real_returns(us_financials):
    prices = np.column_stack([us_financials.prices[:, 0], us_financials.market])
    bank, market = log_returns(us_financials.dates, prices)[1:].T
    design = np.column_stack([np.ones(len(bank)), bank])
    expected = QuantReg(market, design).fit(q=0.05, p_tol=1e-8, max_iter=20_000).params[1]
    assert quantile_slope(bank, market, 0.05) == pytest.approx(expected, abs=1e-5)


@given(st.integers(0, 10_000), st.sampled_from([0.01, 0.05, 0.33]), st.sampled_from([0, 1, 8]))
def test_the_slope_attains_the_linear_programmes_minimum_even_with_ties(seed, quantile, decimals):
    x, noise = np.random.default_rng(seed).standard_t(2, (2, 60))
    x, y = x.round(decimals), (x + noise).round(decimals)
    dual = linprog(-y, A_eq=[np.ones(60), x], b_eq=[0, 0], bounds=(quantile - 1, quantile))
    residuals = y - quantile_slope(x, y, quantile) * x
    errors = residuals - residuals[:, None]  # the best intercept is one of the residuals
    assert (errors * (quantile - (errors < 0))).sum(axis=1).min() == pytest.approx(-dual.fun)


def test_a_rolling_value_is_the_estimate_on_the_two_years_before_its_month():
    dates = weekdays(900)
    bank, system = normal_returns(0.5, 900)
    bank[880:] = np.nan
    losses = rolling_delta_covar(dates, bank[:, None], system)[:, 0]
    first = np.datetime64("2018-02-01")
    window = (dates >= first - 730) & (dates < first)
    february = dates.astype("datetime64[M]") == np.datetime64("2018-02")
    assert (losses[february] == delta_covar(bank[window], system[window]).loss).all()
    assert np.isnan(losses[:250]).all()
    assert np.isnan(losses[880:]).all()
    last_of_february = np.flatnonzero(february)[-1]
    late = rolling_delta_covar(dates, bank[:, None], system, first_row=last_of_february)[:, 0]
    np.testing.assert_array_equal(late, np.where(dates >= first, losses, np.nan))


def test_unusable_input_gives_a_reason():
    bank, system = normal_returns(0.5, 300)
    with pytest.raises(NotEnoughDataError, match="and has 100"):
        delta_covar(bank[:100], system[:100])
    with pytest.raises(NotEnoughDataError, match="vary"):
        delta_covar(np.full(300, 0.01), system)
    with pytest.raises(InvalidRequestError, match="quantile"):
        delta_covar(bank, system, 5)


def test_250_days_with_a_move_are_just_enough():
    bank, system = normal_returns(0.6, 250)
    assert delta_covar(bank, system).days == 250
    with pytest.raises(NotEnoughDataError, match="has 249"):
        delta_covar(bank[1:], system[1:])
