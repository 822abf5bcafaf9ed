import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bankrisk.quant.premium.equity import Equity, firm_regressors

DAYS = pd.bdate_range("2015-01-01", "2024-12-31")
MONTH_ENDS = pd.date_range("2015-01-01", "2024-12-31", freq="BME")


def walk(seed, volatility):
    steps = np.random.default_rng(seed).normal(0, volatility / np.sqrt(261), len(DAYS))
    return pd.Series(np.exp(steps.cumsum()), DAYS)


MARKET = walk(0, 0.2)
PRICES = 50 * MARKET * walk(1, 0.3)


def regressors(prices, dates, debt=100.0, market=MARKET, rate=0.05):
    days = pd.DatetimeIndex(dates).to_numpy("datetime64[D]")
    each = np.ones(len(days))
    return pd.DataFrame(
        firm_regressors(Equity(prices, prices, market), days, debt * each, rate * each)
    )


def test_the_two_equation_example_when_shares_earn_the_riskless_rate():
    """Equity 3, its volatility 80%, debt 10, rate 5%; assets and PD were solved independently."""
    dates = pd.date_range("2020-01-01", periods=13, freq="30D")
    years = 30 / 365
    drift = (0.05 - 0.8**2 / 2) * years
    returns = drift + np.sqrt(0.8**2 * years - drift**2) * np.resize([1, -1], 12)
    levels = np.append(0, returns.cumsum())
    found = regressors(pd.Series(3 * np.exp(levels - levels[-1]), dates), dates[-1:], 10).iloc[0]
    assert found["merton_pd"] == pytest.approx(12.697124, abs=1e-5)
    volatility = 0.21230471
    five_years = (np.log(12.39538719 / 10) + 0.05 - 5 * volatility**2 / 2) / (volatility * 5**0.5)
    assert found["distance"] == pytest.approx(five_years, abs=1e-6)
    assert found["leverage"] == pytest.approx(100 * 10 / 13)
    assert found["stock_return"] == pytest.approx(100 * (0.05 - 0.32) / 12)


def test_daily_and_monthly_prices_measure_the_same_firm_alike():
    daily, monthly = (regressors(p, MONTH_ENDS[12:]) for p in (PRICES, PRICES[MONTH_ENDS]))
    for found in (daily, monthly):
        assert found["idiosyncratic_volatility"].mean() == pytest.approx(30, rel=0.12)
    assert monthly["distance"].corr(daily["distance"]) > 0.85
    assert monthly["distance"].mean() == pytest.approx(daily["distance"].mean(), abs=0.3)


@given(st.integers(8, len(MONTH_ENDS) - 1))
def test_no_value_depends_on_later_prices(month):
    day = MONTH_ENDS[month] - pd.Timedelta(days=11)
    known_then = regressors(PRICES[:day], [day], market=MARKET[:day])
    assert known_then.notna().all(axis=None)
    pd.testing.assert_frame_equal(known_then, regressors(PRICES, [day]))


def test_short_stale_or_frozen_prices_give_no_probability():
    monthly = PRICES[MONTH_ENDS]
    assert regressors(monthly, MONTH_ENDS[5:7])["merton_pd"].isna().tolist() == [True, False]
    assert regressors(monthly[:24], MONTH_ENDS[25:26])["merton_pd"].isna().all()
    assert regressors(0 * monthly + 20, MONTH_ENDS[-1:])["merton_pd"].isna().all()


def test_a_share_that_loses_99_percent_is_near_default():
    collapse = PRICES[:"2016-01-29"] * np.geomspace(1, 0.01, len(PRICES[:"2016-01-29"]))
    found = regressors(collapse, ["2016-01-29"], debt=1000).iloc[0]
    assert found["merton_pd"] > 50
    assert 99 < found["leverage"] < 100
