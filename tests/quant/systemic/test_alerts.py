import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.systemic import signals
from bankrisk.quant.systemic.alerts import Trigger, find_alerts
from bankrisk.quant.systemic.views import hindsight_view
from tests.quant.systemic.panels import column, every_day, one_factor_panel, weekdays

nan = np.nan


@pytest.mark.parametrize(
    ("scores", "trigger", "episodes"),
    [
        ([0, 2, 3, 2, 0, 2], Trigger(2, rearm_days=0), [(1, 4), (5, None)]),
        ([2, 1.5, 2, 1.5, 0.5, 2], Trigger(2, 1, rearm_days=0), [(0, 4), (5, None)]),
        ([2, 0, 0, 2, 0, 0, 0, 2], Trigger(2, rearm_days=2), [(0, 6), (7, None)]),
        ([2, nan, nan, nan, 2], Trigger(2, rearm_days=0), [(0, None)]),
        ([9, 0, 2, nan, 2], Trigger(2, confirmations=2), [(4, None)]),
        ([nan, nan], Trigger(2), []),
        ([], Trigger(2), []),
    ],
    ids=["plain", "hovering", "brief calm", "gap", "bad quote", "no scores", "no days"],
)
def test_a_rule_fires_once_per_episode(scores, trigger, episodes):
    dates = every_day(len(scores))
    alerts = find_alerts(dates, np.array(scores, dtype=float), trigger)
    assert [(alert.fired, alert.cleared) for alert in alerts] == [
        (dates[fired], None if cleared is None else dates[cleared]) for fired, cleared in episodes
    ]


@pytest.mark.parametrize(
    ("scores", "episodes"),
    [
        ([2, nan, nan, 2], [(0, None)]),
        ([2, nan, nan, nan, 2], [(0, 3), (4, None)]),
        ([2, nan, nan, nan], [(0, None)]),
        ([2, nan, nan, nan, nan], [(0, 3)]),
        ([2, 0, nan, nan, nan, nan], [(0, 1)]),
    ],
    ids=["short gap", "long gap", "not yet lapsed", "lapsed", "calm before the gap"],
)
def test_a_long_silence_ends_an_episode(scores, episodes):
    test_a_rule_fires_once_per_episode(scores, Trigger(2, rearm_days=0, lapse_days=3), episodes)


def test_banks_alerts_come_in_the_order_they_fired():
    alerts = find_alerts(every_day(2), np.array([[0.0, 3.0], [4.0, 5.0]]), Trigger(2))
    assert [(alert.column, alert.score) for alert in alerts] == [(1, 3), (0, 4)]


@pytest.mark.parametrize(
    "settings", [(nan,), (1, 2), (1, None, -1), (1, None, 0, 0)], ids=lambda s: str(s)
)
def test_unusable_triggers_are_refused(settings):
    with pytest.raises(InvalidRequestError):
        Trigger(*settings)


def test_peers_are_the_median_of_the_others():
    rng = np.random.default_rng(0)
    levels = rng.integers(1, 6, (60, 6)).astype(float)
    levels[rng.random(levels.shape) < 0.4] = nan
    expected = np.full(levels.shape, nan)
    for day, bank in np.ndindex(levels.shape):
        others = np.delete(levels[day], bank)
        if np.isfinite(others).sum() >= 2:
            expected[day, bank] = levels[day, bank] / np.nanmedian(others)
    too_far_apart_to_carry = every_day(6000)[::100]
    assert_allclose(signals.ratio_to_peers(too_far_apart_to_carry, levels), expected)


def test_a_doubling_after_a_flat_year_is_twice_history_and_a_divergence():
    cds = np.full((400, 1), 0.01)
    pod = 3 * cds
    pod[-1] *= 2
    assert_allclose(signals.ratio_to_history(every_day(400), pod)[-2:, 0], [1, 2])
    assert_allclose(signals.divergence(every_day(400), pod, cds)[-2:, 0], [1, 2])


def test_a_jump_needs_a_current_quote_to_start_from():
    dates = every_day(99)[[0, 1, 2, 3, 60, 61, 62]]
    jumps = signals.jump(dates, column(10, nan, 15, 20, 90, 90, 45), days=2)
    assert_allclose(jumps, column(nan, nan, 0.5, 1, nan, nan, -0.5))


def test_a_risky_bank_joining_is_not_a_jump_in_the_index():
    dates, levels = weekdays(600), one_factor_panel([1.0, 1.0, 1.0], noise=0)
    levels[:100, 2], levels[100:, 2] = nan, levels[100:, 2] + 900
    view = hindsight_view(dates, levels)
    assert signals.jump(dates, view.index.values[:, None])[100, 0] > 2
    assert abs(signals.index_jump(dates, view.index.values, view.market_move)[100]) < 0.03


def test_inversion_is_relative_and_ignores_a_zero_spread():
    assert_allclose(signals.inversion(column(3, 1, 1), column(2, 2, 0)), column(0.5, -0.5, nan))


def test_lateness_allows_for_a_banks_own_spacing():
    levels = np.full((100, 2), nan)
    levels[1:61, 0] = levels[[0, 30, 60], 1] = 1.0
    overdue = signals.days_overdue(every_day(100), levels)
    assert_array_equal(overdue[[0, 60, 80, 99]], [[nan, 0], [0, 0], [19, 0], [38, 9]])


def test_a_frozen_quote_ages_across_gaps():
    ages = signals.days_unchanged(every_day(7), column(nan, 1, 1, nan, 1, 2, 2))
    assert_array_equal(ages, column(nan, 0, 1, nan, 3, 0, 1))
