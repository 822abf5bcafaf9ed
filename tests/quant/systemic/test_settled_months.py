"""Months taken from an earlier run give, to the last bit, what estimating them again gives."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal, assert_equal

from bankrisk.quant.systemic.as_known import SettledMonths
from bankrisk.quant.systemic.panel import months
from bankrisk.quant.systemic.views import as_known_view
from tests.quant.systemic.panels import ragged_panel, weekdays

DATES = weekdays(480)


def resumed(levels, cut):
    earlier = as_known_view(DATES[:cut], levels[:cut])
    rows = [month.start for month in months(DATES[:cut])]
    settled = SettledMonths(
        earlier.weights[rows], earlier.variance_explained[rows], earlier.thresholds[rows]
    )
    return as_known_view(DATES, levels, settled=settled)


def assert_same(view, whole):
    for name, value in vars(whole).items():
        given = getattr(view, name)
        assert_equal(getattr(given, "__dict__", given), getattr(value, "__dict__", value), name)


@settings(max_examples=25)
@given(seed=st.integers(0, 10_000), cut=st.integers(1, 480) | st.integers(440, 480))
def test_resuming_changes_nothing(seed, cut):
    levels = ragged_panel(np.random.default_rng(seed))
    assert_same(resumed(levels, cut), as_known_view(DATES, levels))


def test_a_month_without_an_estimate_of_its_own_keeps_one_from_among_the_settled():
    """Once two frozen banks have the longest history, they have no component to estimate."""
    levels = np.full((480, 4), np.nan)
    levels[:60, :2] = np.random.default_rng(0).uniform(1, 2, (60, 2))
    levels[100:, 2:] = 1.0
    whole = as_known_view(DATES, levels)
    assert whole.component.days < 100
    assert_array_equal(whole.weights[-1], whole.weights[300])
    assert_same(resumed(levels, 470), whole)
