from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.systemic.bands import (
    PAPER_EPISODES,
    BandRule,
    Basis,
    Episode,
    crisis_bands,
    crisis_levels,
)
from tests.quant.systemic.panels import weekdays

DATES = weekdays(1001)
RAMP = np.arange(1001.0)


def episodes_at(*rows):
    return BandRule(
        [None if row is None else Episode.starting(f"row {row}", DATES[row].item()) for row in rows]
    )


def test_the_papers_episodes_are_fifty_weekdays_on_the_right_side_of_their_events():
    assert [np.busday_count(e.start, e.end) + 1 for e in PAPER_EPISODES] == [50] * 4
    assert [e.end for e in PAPER_EPISODES[1:3]] == [date(2008, 3, 14), date(2008, 9, 12)]
    assert PAPER_EPISODES[3].start == date(2008, 9, 15)


def test_thresholds_are_episode_means():
    bands = crisis_bands(DATES, RAMP, episodes_at(0, 100, 200, 300))
    assert_allclose(bands.thresholds, [24.5, 124.5, 224.5, 324.5])
    assert bands.bases == (Basis.EPISODE,) * 4
    assert not bands.reordered


def test_episodes_outside_the_data_fall_back_to_stated_percentiles():
    bands = crisis_bands(DATES, RAMP)
    assert_allclose(bands.thresholds, [700, 850, 950, 990])
    assert bands.bases == (Basis.PERCENTILE,) * 4
    assert bands.descriptions[0] == "Percentile 70 of the index"


def test_an_unfinished_or_barely_covered_episode_is_not_used():
    index = np.where(RAMP < 40, np.nan, RAMP)
    assert Basis.EPISODE not in crisis_bands(DATES, index, episodes_at(0, None, None, 960)).bases


def test_episodes_out_of_order_are_sorted_with_their_names():
    bands = crisis_bands(DATES, RAMP, episodes_at(100, 0, 200, 300))
    assert bands.reordered
    assert bands.descriptions[0] == "Mean index: row 0"


def test_a_percentile_gives_way_to_an_episode():
    bands = crisis_bands(DATES, RAMP, episodes_at(None, 100, None, 300))
    assert_allclose(bands.thresholds, [62.25, 124.5, 224.5, 324.5])
    assert bands.bases == (Basis.ADJUSTED, Basis.EPISODE) * 2


@given(
    st.lists(st.none() | st.integers(0, 1000), min_size=4, max_size=4),
    st.lists(st.sampled_from([0.0, 0.001, 0.01, 0.3]), min_size=11, max_size=11),
)
def test_thresholds_always_increase(rows, plateaus):
    bands = crisis_bands(DATES, np.repeat(plateaus, 91), episodes_at(*rows))
    assert (np.diff(bands.thresholds) > 0).all()


@pytest.mark.parametrize("level", [0.003, 0.03])
@pytest.mark.parametrize("rule", [BandRule(), episodes_at(0, 100, 200, 300)])
def test_a_calm_index_reaches_no_band_however_high_it_lies(level, rule):
    index = level * (1 + 0.15 * np.sin(RAMP / 40))
    bands = crisis_bands(DATES, index, rule)
    assert_allclose(bands.thresholds, np.percentile(index, 25) * np.array([1.5, 2, 2.5, 3]))
    assert bands.bases == (Basis.RAISED,) * 4
    assert crisis_levels(index, bands.thresholds).max() == 0


def test_a_tripling_from_very_low_spreads_stays_under_the_floors():
    index = np.where(RAMP < 950, 10.0, 40.0)
    bands = crisis_bands(DATES, index, BandRule(floors=(100, 150, 200, 250)))
    assert bands.thresholds.tolist() == [100, 150, 200, 250]
    assert "floor" in bands.descriptions[0]


def test_a_few_months_give_no_percentiles():
    with pytest.raises(NotEnoughDataError, match="a year"):
        crisis_bands(DATES[:100], RAMP[:100])


def test_the_level_counts_thresholds_reached():
    levels = crisis_levels(np.array([0.5, 1, 2.5, 9, np.nan]), np.array([1.0, 2, 3, 4]))
    assert_array_equal(levels, [0, 1, 2, 4, np.nan])
    assert np.isnan(crisis_levels(np.ones(1), np.full((1, 4), np.nan))).all()


def test_unusable_settings_are_refused():
    with pytest.raises(InvalidRequestError, match="must increase"):
        BandRule(percentiles=(90, 80, 95, 99))
    with pytest.raises(InvalidRequestError, match="four episodes"):
        BandRule(PAPER_EPISODES[:3])
    with pytest.raises(InvalidRequestError, match="ends before"):
        Episode("backwards", date(2020, 2, 1), date(2020, 1, 1))


def test_an_episode_counts_from_its_last_day():
    rule = episodes_at(None, None, None, 951)
    assert crisis_bands(DATES, RAMP, rule).bases[3] == Basis.EPISODE
    assert crisis_bands(DATES[:-1], RAMP[:-1], rule).bases[3] != Basis.EPISODE
