"""Merton's distance to default, on simulated firms."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize.elementwise import find_root
from scipy.special import ndtr

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.merton import (
    FirmHistory,
    MertonSettings,
    merton_history,
    published_liabilities,
    solve_two_equations,
)

DEBT, RATE = 100.0, 0.03


def call(assets, volatility, horizon=1.0):
    """Equity value and delta."""
    strike, spread = DEBT * np.exp(-RATE * horizon), volatility * np.sqrt(horizon)
    above = np.log(assets / strike) / spread + spread / 2
    return assets * ndtr(above) - strike * ndtr(above - spread), ndtr(above)


def simulated_firm(days=400, volatility=0.03, start=110.0, end=110.0, seed=0):
    dates = np.busday_offset("2020-01-01", np.arange(days))
    walk = np.cumsum(np.random.default_rng(seed).normal(0, volatility / np.sqrt(261), days))
    assets = np.exp(np.linspace(np.log(start) - walk[0], np.log(end) - walk[-1], days) + walk)
    return FirmHistory(dates, call(assets, volatility)[0], np.full(days, DEBT), RATE), assets


def textbook_iteration(firm, horizon):
    """Vassalou and Xing's loop for the last day, inverting the call on every date."""
    window = firm.dates >= firm.dates[-1] - 365
    equity, steps = firm.market_cap[window], np.diff(firm.dates[window]).astype(float) / 365
    volatility, last = 0.3, 0.0
    while abs(volatility - last) > 1e-12:
        assets = find_root(
            lambda trial, value, sigma: call(trial, sigma, horizon)[0] - value,
            (equity, equity + 2 * DEBT),
            args=(equity, volatility),
        ).x
        returns = np.diff(np.log(assets))
        growth = returns.sum() / steps.sum()
        variance = ((returns - growth * steps) ** 2).sum() / steps.sum() / (1 - 1 / steps.size)
        volatility, last = np.sqrt(variance), volatility
    return assets[-1], volatility, growth


def test_two_equation_reference_values():
    # Computed independently of this code.
    solution = astuple(solve_two_equations(3, 0.8, 10, 0.05))
    assert_allclose(solution, [12.39538719, 0.21230471, 1.14082566, 0.12697124], atol=5e-9)


@given(st.floats(-3, 10), st.floats(0.005, 0.6), st.floats(0.25, 5))
def test_two_equations_round_trip(distance, volatility, horizon):
    spread = volatility * np.sqrt(horizon)
    assets = DEBT * np.exp(distance * spread + spread**2 / 2 - RATE * horizon)
    equity, delta = call(assets, volatility, horizon)
    found = solve_two_equations(equity, volatility * assets * delta / equity, DEBT, RATE, horizon)
    assert_allclose([found.assets, found.asset_volatility], [assets, volatility], rtol=1e-6)


@pytest.mark.parametrize(
    ("volatility", "end", "horizon"), [(0.03, 110, 1), (0.3, 400, 5), (0.04, 85, 1), (0.03, 99, 1)]
)
def test_the_kernel_matches_the_textbook_iteration(volatility, end, horizon):
    firm, _ = simulated_firm(300, volatility, end=end)
    assets, sigma, growth = textbook_iteration(firm, horizon)
    history = merton_history(firm, MertonSettings(horizon=horizon))
    assert_allclose([history.assets[-1], history.asset_volatility[-1]], [assets, sigma], rtol=1e-6)
    growth += RATE * (1 - firm.market_cap[-1] / assets)
    for drift, distance, pd in (
        (growth, history.distance, history.pd),
        (RATE - sigma**2 / 2, history.risk_neutral_distance, history.risk_neutral_pd),
    ):
        expected = (np.log(assets / DEBT) + drift * horizon) / (sigma * np.sqrt(horizon))
        assert_allclose([distance[-1], pd[-1]], [expected, ndtr(-expected)], atol=1e-5)
    assert history.asset_return[-1] == pytest.approx(growth + sigma**2 / 2, abs=1e-7)


@pytest.mark.parametrize("missing", [0, 0.3])
def test_simulated_assets_and_volatility_come_back(missing):
    firm, assets = simulated_firm(5000, start=115, end=140)
    gaps = np.random.default_rng(1).random(5000) < missing
    history = merton_history(replace(firm, market_cap=np.where(gaps, np.nan, firm.market_cap)))
    assert_array_equal(np.isnan(history.distance)[300:], gaps[300:])
    assert np.nanmean(history.asset_volatility) == pytest.approx(0.03, rel=0.03)
    assert np.nanmax(np.abs(history.assets / assets - 1)) < 0.002


def test_without_debt_assets_are_equity():
    firm, _ = simulated_firm(260)
    firm = replace(firm, liabilities=np.full(260, 1e-9))
    history = merton_history(firm)
    assert history.assets[-1] == pytest.approx(firm.market_cap[-1])
    observed = np.diff(np.log(firm.market_cap)).std(ddof=1) * np.sqrt(261)
    assert history.asset_volatility[-1] == pytest.approx(observed, rel=0.005)


def test_the_two_equation_history_uses_the_windows_equity_volatility():
    firm, _ = simulated_firm()
    unlevered = merton_history(replace(firm, liabilities=np.full(400, 1e-12)))
    solution = solve_two_equations(firm.market_cap[-1], unlevered.asset_volatility[-1], DEBT, RATE)
    history = merton_history(firm, MertonSettings("two_equation"))
    assert history.risk_neutral_distance[-1] == pytest.approx(solution.distance)


@pytest.mark.parametrize("method", ["iterative", "two_equation"])
def test_a_day_depends_on_its_own_window_alone(method):
    firm, _ = simulated_firm(700)
    part = FirmHistory(firm.dates[101:500], firm.market_cap[101:500], np.full(399, DEBT), RATE)
    whole, alone = (merton_history(inputs, MertonSettings(method)) for inputs in (firm, part))
    assert np.isfinite(alone.distance[270:]).all()
    assert_array_equal(alone.distance[270:], whole.distance[371:500])


def test_steps_in_debt_and_share_count_are_not_returns():
    firm, _ = simulated_firm()
    merger = np.where(np.arange(400) < 300, 1.0, 2.0)
    merged = FirmHistory(firm.dates, firm.market_cap * merger, DEBT * merger, RATE, firm.market_cap)
    assert_allclose(merton_history(merged).distance, merton_history(firm).distance, rtol=1e-7)


@pytest.mark.parametrize("method", ["iterative", "two_equation"])
def test_an_overnight_collapse_then_zeros(method):
    firm, _ = simulated_firm()
    market_cap = firm.market_cap * np.repeat([1, 0.001, 0], [390, 1, 9])
    history = merton_history(replace(firm, market_cap=market_cap), MertonSettings(method))
    assert history.pd[389] < 0.01
    assert history.pd[390] > 0.9
    assert np.isnan(history.pd[391:]).all()
    assert "market capitalisation" in history.reasons[391]


def test_every_missing_day_has_a_reason():
    firm, _ = simulated_firm(700)
    firm.market_cap[400:] = firm.market_cap[400]
    firm.liabilities[200] = np.nan
    rate, prices = np.full(700, RATE), firm.market_cap.copy()
    rate[201] = prices[202] = np.nan
    history = merton_history(replace(firm, rate=rate, prices=prices))
    expected = {119: "120 daily", 200: "balance sheet", 201: "rate", 202: "price", 699: "changes"}
    assert all(words in history.reasons[day] for day, words in expected.items())
    assert history.reasons[120] == ""
    assert_array_equal(history.reasons == "", np.isfinite(history.distance))


@pytest.mark.parametrize("days", [0, 5])
def test_a_history_without_prices(days):
    dates = np.busday_offset("2020-01-01", np.arange(days))
    history = merton_history(FirmHistory(dates, np.zeros(days), np.ones(days), RATE))
    assert np.isnan(history.distance).sum() == days


def test_a_balance_sheet_counts_from_publication_until_it_is_stale():
    ends = np.array(["2008-06-30", "2008-03-31", "2008-09-30"], dtype="datetime64[D]")
    expected = {
        "2008-06-28": np.nan,
        "2008-06-29": 100,
        "2008-09-27": 100,
        "2008-09-28": 200,
        "2010-01-01": 200,
        "2010-01-02": np.nan,
    }
    dates = np.array(list(expected), dtype="datetime64[D]")
    assert_array_equal(published_liabilities(dates, ends, [200, 100, 0]), list(expected.values()))
    assert np.isnan(published_liabilities(dates, ends[:0], [])).all()


def test_unusable_inputs_are_refused():
    firm, _ = simulated_firm()
    with pytest.raises(InvalidRequestError, match="oldest first"):
        merton_history(replace(firm, dates=firm.dates[::-1]))
    with pytest.raises(InvalidRequestError, match="each date"):
        merton_history(replace(firm, liabilities=np.ones(3)))
    with pytest.raises(InvalidRequestError, match="positive horizon"):
        MertonSettings(horizon=0)
    with pytest.raises(InvalidRequestError, match="above zero"):
        solve_two_equations(0, 0.5, 10, 0.01)
