import numpy as np
import pandas as pd
from numpy.testing import assert_allclose, assert_array_equal

from bankrisk.quant.systemic.panel import carry_forward, months, trailing_mean, trailing_median
from bankrisk.quant.systemic.returns import log_returns, returns_of_others
from tests.quant.systemic.panels import column, every_day, ragged_panel, weekdays

nan = np.nan


def test_months_split_at_each_first_row():
    assert months(every_day(5, "2020-01-29")) == [slice(0, 3), slice(3, 5)]
    assert months(every_day(0)) == []


def test_a_daily_quote_stands_for_a_week_even_after_an_outage():
    levels = np.full((80, 1), nan)
    levels[[2, 3, 4, 40]] = 1.0
    current = np.flatnonzero(np.isfinite(carry_forward(every_day(80), levels)))
    assert current.tolist() == [*range(2, 12), *range(40, 48)]


def test_a_monthly_quote_stands_until_the_next_is_overdue():
    levels = np.full((200, 1), nan)
    levels[[0, 31, 59, 92], 0] = [1, 2, 3, 4]
    current = carry_forward(every_day(200), levels)[:, 0]
    assert_array_equal(current[59:127], [3] * 33 + [4] * 35)
    assert np.isnan(current[127:]).all()


def test_trailing_mean_matches_a_plain_loop():
    dates, levels = weekdays(480), ragged_panel(np.random.default_rng(0))
    expected = np.full(levels.shape, nan)
    for day, bank in np.ndindex(levels.shape):
        age = (dates[day] - dates).astype(int)
        used = (age > 0) & (age <= 90) & np.isfinite(levels[:, bank])
        if used.any() and age[used].max() >= 30:
            expected[day, bank] = levels[used, bank].mean()
    assert_allclose(trailing_mean(dates, levels, 90, 30), expected)


def test_returns_bridge_a_holiday_but_not_a_suspension_or_an_exit():
    dates = every_day(40)[[0, 1, 2, 3, 30, 31, 32]]
    returns = log_returns(dates, column(10, 11, nan, 22, 5, 10, 0))
    assert_allclose(np.exp(returns), column(nan, 1.1, nan, 2, nan, 2, nan))


def test_the_others_are_weighted_by_yesterdays_caps():
    returns = np.array([[0.0, 0.0, 0.0], [0.1, 0.2, 0.4], [0.1, nan, nan]])
    caps = np.array([[1.0, 1.0, 3.0], [9.0, 5.0, 1.0], [1.0, 1.0, 1.0]])
    expected = [[nan] * 3, [0.35, 0.325, 0.15], [nan, 0.1, 0.1]]
    assert_allclose(returns_of_others(every_day(3), returns, caps), expected)
    assert_allclose(returns_of_others(every_day(3), returns)[1], [0.3, 0.25, 0.15])


def test_the_trailing_median_is_of_a_banks_own_last_week():
    days = pd.bdate_range("2024-01-01", periods=60)
    random = np.random.default_rng(0)
    levels = pd.DataFrame(random.random((60, 3)), days).mask(random.random((60, 3)) < 0.3)
    expected = levels.rolling("7D").median().where(levels.notna())
    found = trailing_median(days.to_numpy("datetime64[D]"), levels.to_numpy(), 7)
    np.testing.assert_allclose(found, expected)
