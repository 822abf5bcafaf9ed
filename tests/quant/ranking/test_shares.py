import numpy as np
import pandas as pd
import pytest

from bankrisk.quant.ranking.freshness import ACCOUNTS, MARKETS, days_late, rows_in_force
from bankrisk.quant.ranking.shares import fall_against_peers, share_signals

DATES = pd.bdate_range("2020-01-01", periods=700).to_numpy("datetime64[D]")


def walk(daily=0.01):
    return 50 * np.exp(np.cumsum(daily * np.random.default_rng(4).normal(size=len(DATES))))


def test_the_signals_match_a_plain_rolling_calculation():
    prices = pd.Series(walk(), pd.DatetimeIndex(DATES))
    found = share_signals(DATES, prices.to_numpy())
    plain = 1 - prices / prices.rolling("365D").max()
    assert np.isnan(found.drawdown[:120]).all()
    np.testing.assert_allclose(found.drawdown[120:], plain[120:], atol=1e-12)
    squares = (np.log(prices).diff() ** 2).rolling("91D").sum()
    np.testing.assert_allclose(found.volatility[70:], np.sqrt(squares * 365 / 91)[70:], rtol=1e-9)
    assert np.nanmean(found.volatility) == pytest.approx(0.01 * np.sqrt(261), rel=0.05)


@pytest.mark.parametrize("factor", [0.5, 2 / 3, 0.1, 10])
def test_an_unstated_split_is_no_return_once_calm_days_have_followed(factor):
    prices = walk()
    prices[400:] *= prices[399] / prices[400]
    split = np.where(np.arange(len(DATES)) >= 400, factor, 1) * prices
    found, true = share_signals(DATES, split), share_signals(DATES, prices)
    np.testing.assert_allclose(found.drawdown[405:], true.drawdown[405:], atol=1e-12)
    assert found.volatility[404] > 4 * true.volatility[404]
    assert found.assumed_split[[404, 405, 699]].tolist() == [False, True, False]


def test_a_crash_that_halves_the_price_stays_a_crash():
    prices = walk()
    prices[400:] *= 0.5 * prices[399] / prices[400]
    prices[401:406] *= [0.7, 0.8, 0.5, 0.6, 0.65]
    found = share_signals(DATES, prices)
    assert not found.assumed_split.any()
    assert found.drawdown[420] > 0.4


def test_a_halt_after_a_crash_is_not_calm():
    prices = walk()
    prices[400:] = 0.5 * prices[399]
    assert share_signals(DATES, prices).drawdown[420] >= 0.5


def test_later_prices_change_no_earlier_value():
    prices = walk() * np.where(np.arange(len(DATES)) >= 400, 0.5, 1)
    whole = share_signals(DATES, prices)
    for end in (130, 401, 405, 406, 500):
        part = share_signals(DATES[:end], prices[:end])
        np.testing.assert_allclose(part.drawdown, whole.drawdown[:end], atol=1e-12)
        np.testing.assert_allclose(part.volatility, whole.volatility[:end], atol=1e-12)


def test_a_fall_is_measured_against_the_other_banks():
    found = fall_against_peers(DATES[:1], np.array([[0.7, 0.5, 0.5, 0.5]]))
    np.testing.assert_allclose(found, [[0.4, 0, 0, 0]])


def days(*texts):
    return np.array(texts, "datetime64[D]")


@pytest.mark.parametrize(
    ("cadence", "dates", "first", "last"),
    [
        (MARKETS, days("2024-03-14", "2024-03-15"), "2024-03-15", "2024-03-26"),
        (MARKETS, days("2024-02-29", "2024-03-31"), "2024-03-31", "2024-05-11"),
        (MARKETS, days("2023-01-31", "2024-03-31"), "2024-03-31", "2024-04-11"),
        (ACCOUNTS, days("2023-09-30", "2023-12-31"), "2024-02-29", "2024-08-31"),
        (ACCOUNTS, days("2022-12-31", "2023-12-31"), "2024-02-29", "2025-05-31"),
    ],
)
def test_a_reading_counts_from_its_publication_until_the_next_is_late(cadence, dates, first, last):
    every = np.arange(dates[0], dates[-1] + 800)
    rows = rows_in_force(dates, np.ones((2, 1), bool), every, cadence)[:, 0]
    assert every[rows == 1][[0, -1]].astype(str).tolist() == [first, last]
    assert (rows[every > np.datetime64(last)] == -1).all()


def test_a_feed_is_late_by_its_own_pace():
    quarters = days("2023-06-30", "2023-09-30", "2023-12-31")
    asked = days("2024-05-31", "2024-06-10")
    assert days_late(quarters, asked, ACCOUNTS).tolist() == [0, 10]
    assert days_late(DATES[:10], DATES[9] + np.array([1, 8]), MARKETS).tolist() == [0, 7]


def test_a_split_on_the_second_day_is_recognised():
    prices = walk()
    prices[0] = 2 * prices[1]
    assert share_signals(DATES, prices).assumed_split[200]
