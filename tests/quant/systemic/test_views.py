from datetime import date

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.systemic.bands import BandRule
from bankrisk.quant.systemic.relative import HISTORY_WINDOWS, event_table, resilient_bank
from bankrisk.quant.systemic.views import as_known_view, hindsight_view
from tests.quant.systemic.panels import one_factor_panel, ragged_panel, weekdays

both_views = pytest.mark.parametrize("view_of", [hindsight_view, as_known_view])


@both_views
def test_the_crisis_level_reaches_four_in_autumn_2008(us_financials, view_of):
    dates, view = us_financials.dates, view_of(us_financials.dates, us_financials.cds)
    autumn = (dates >= np.datetime64("2008-09-15")) & (dates < np.datetime64("2008-12-01"))
    assert view.crisis_level[autumn].max() == 4
    assert view.crisis_level[dates.astype("datetime64[Y]") == np.datetime64("2006")].max() == 0
    # Lehman's last quote, of 15 September, stands for a week.
    assert dates[view.index.membership_changed].tolist() == [date(2008, 9, 23)]


@both_views
@pytest.mark.parametrize(
    ("first", "end", "worst"),
    [("2004", "2007-06", [0]), ("2013-07", "2020", [0, 1]), ("2010", "2020", [2, 3, 4])],
)
def test_without_the_episodes_only_a_real_crisis_reads_as_one(
    us_financials, view_of, first, end, worst
):
    """2011 lies in the last sample alone. The second has the sell-off of February 2016."""
    dates = us_financials.dates
    rows = (dates >= np.datetime64(first)) & (dates < np.datetime64(end))
    view = view_of(dates[rows], us_financials.cds[rows], BandRule(floors=(100, 150, 200, 250)))
    assert np.nanmax(view.crisis_level) in worst


def test_lehman_matches_the_papers_event_tables(us_financials):
    dates, names = us_financials.dates, us_financials.names
    view = hindsight_view(dates, us_financials.cds, resilient=names.index("JPM"))
    lehman = names.index("LEH")
    table = event_table(dates, view.vs_resilient, date(2008, 9, 15))
    assert table.means[lehman, 0] == pytest.approx(296.0, abs=0.05)
    assert table.days[lehman].tolist() == [10, 11, 21, 31]
    # Tables 6 and 7 of the paper, whose quotes came from another vendor.
    assert_allclose(table.means[lehman], [297.07, 244.82, 216.78, 216.79], atol=8)
    history = event_table(dates, view.vs_history, date(2008, 3, 14), HISTORY_WINDOWS)
    assert_allclose(history.means[lehman], [255.30, 83.27, 67.16, 3.44], atol=4)


def test_a_months_standards_as_known_are_hindsight_on_the_days_before_it():
    dates, levels = weekdays(480), ragged_panel(np.random.default_rng(3))
    start = np.searchsorted(dates, np.datetime64("2016-08-01"))
    known, then = as_known_view(dates, levels), hindsight_view(dates[:start], levels[:start])
    assert_array_equal(known.weights[start + 5], then.component.weights)
    assert_array_equal(known.thresholds[start + 5], then.bands.thresholds)


@both_views
@pytest.mark.parametrize("seed", range(3))
def test_every_move_that_is_not_the_markets_is_flagged(view_of, seed):
    view = view_of(weekdays(480), ragged_panel(np.random.default_rng(seed)))
    unexplained = np.abs(np.diff(view.index.values) - view.market_move[1:]) > 1e-15
    assert unexplained.any()
    assert (view.index.membership_changed | view.reweighted)[1:][unexplained].all()


def test_holidays_and_monthly_quotes_do_not_change_membership():
    levels = one_factor_panel([1.0, 2.0, 3.0])
    levels[np.arange(600) % 21 != 0, 2] = levels[200:203, 0] = np.nan
    view = hindsight_view(weekdays(600), levels)
    assert not view.index.membership_changed[43:].any()
    assert view.carried[[200, 209, 210]].tolist() == [True, True, False]
    assert_array_equal(np.isnan(view.vs_system), np.isnan(levels))


def test_spreads_to_the_system_average_zero_and_to_a_steady_rise_half_the_window():
    dates = weekdays(1200)
    elapsed = (dates - dates[0]).astype(float)
    view = hindsight_view(dates, np.outer(elapsed, [1.0, 2.0]) + 5)
    assert_allclose(view.vs_system @ view.component.weights, 0, atol=1e-9)
    assert_allclose(view.vs_resilient[:, 1], elapsed)
    assert_allclose(view.vs_history[elapsed > 1096, 0], 1096 / 2, atol=2)
    assert_array_equal(np.isnan(view.vs_history[:, 0]), elapsed < 365)
    assert_array_equal(view.short_history[:, 0], (elapsed >= 365) & (elapsed < 1096))


def test_the_resilient_bank_has_a_full_history_and_a_stand_in():
    levels = np.tile([30.0, 20.0, 10.0], (100, 1))
    levels[50:, 2] = levels[95:, 1] = levels[99] = np.nan
    assert resilient_bank(levels).tolist() == [1] * 95 + [0] * 4 + [-1]


def test_the_resilient_bank_as_known_ignores_its_coming_trouble():
    levels = one_factor_panel([1.0, 1.0, 1.0]) + np.array([0, 20, 40])
    levels[400:, 0] += 500
    assert (as_known_view(weekdays(600), levels).resilient[30:400] == 0).all()
    assert (hindsight_view(weekdays(600), levels).resilient == 1).all()


def test_a_short_history_gives_an_index_and_a_reason_for_no_bands():
    dates, levels = weekdays(21), one_factor_panel([1.0, 2.0], days=21)
    view = hindsight_view(dates, levels)
    assert np.isfinite(view.index.values).all()
    assert np.isnan(view.crisis_level).all()
    assert "longer history" in view.no_bands_reason
    assert np.isnan(as_known_view(dates, levels).index.values).all()


def test_unusable_input_is_refused():
    dates, levels = weekdays(30), one_factor_panel([1.0, 2.0], days=30)
    with pytest.raises(InvalidRequestError, match="not in this group"):
        hindsight_view(dates, levels, resilient=2)
    with pytest.raises(NotEnoughDataError, match="have none"):
        as_known_view(dates[:0], levels[:0])
    with pytest.raises(ValueError, match="strictly increase"):
        as_known_view(dates[::-1], levels)
    with pytest.raises(InvalidRequestError, match="nearest first"):
        event_table(dates, levels, date(2015, 2, 2), [(10, 1)])
