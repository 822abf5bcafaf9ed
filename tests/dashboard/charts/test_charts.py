import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from bankrisk_dashboard.charts import framing, marks, style
from bankrisk_dashboard.charts.history import band_traces, history_figure
from bankrisk_dashboard.charts.thinning import MOST_POINTS, thinned
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.drawing import Drawing
from bankrisk_dashboard.compare.charts import comparison_figure

PERCENT = {"id": "cds_pd", "unit": "probability"}
PERCENT |= {"display": {"symbol": "%", "scale": 100, "decimals": 2}}


def series(bank, dates, values):
    days = pd.DatetimeIndex(dates).strftime("%Y-%m-%d").tolist()
    which = {"institution": bank, "measure": "cds_pd", "tier": None, "horizon": None}
    return which | {"dates": days, "values": list(values)}


@given(st.integers(MOST_POINTS + 1, 20_000), st.integers(0, 100))
def test_thinning_keeps_lone_peaks_the_ends_and_gaps(count, seed):
    random = np.random.default_rng(seed)
    values = random.normal(size=count).tolist()
    peak, trough, gap = (
        int(share * count) for share in random.uniform([0.1, 0.4, 0.7], [0.3, 0.6, 0.9])
    )
    values[peak], values[trough], values[gap] = 50, -50, None
    kept = thinned({"mode": "lines", "x": list(range(count)), "y": values})
    assert {0, peak, trough, gap - 1, gap, gap + 1, count - 1} <= set(kept["x"])
    assert kept["y"] == [values[place] for place in sorted(kept["x"])]
    assert len(kept["x"]) <= MOST_POINTS + 5


def test_a_thinned_chart_still_exports_every_point_unrounded():
    values = np.random.default_rng(0).uniform(0, 0.1, 5000).tolist()
    long = series("A", pd.bdate_range("2000-01-03", periods=5000), values)
    drawing = Drawing(history_figure({"A": long}, PERCENT), 300, None)
    assert len(thinned(drawing.traces[0])["y"]) < 2000
    assert [row["value"] for row in drawing.numbers[0].rows()] == values


def test_a_line_breaks_at_a_gap_but_not_where_a_feed_is_slow():
    monthly = pd.date_range("2020-01-31", periods=12, freq="ME")
    daily = pd.bdate_range("2021-01-04", periods=80)
    days = monthly.append(daily[:30]).append(daily[45:])
    (trace,) = history_figure({"A": series("A", days, [0.01] * len(days))}, PERCENT)["data"]
    assert [place for place, y in enumerate(trace["y"]) if y is None] == [12 + 30]


def test_a_period_cuts_the_lines_and_their_numbers_and_a_log_axis_fits_what_is_left():
    days = pd.bdate_range("2024-01-01", periods=100)
    figure = history_figure({"A": series("A", days, np.geomspace(1e-4, 1, 100))}, PERCENT)
    shown, refused = framing.scaled(framing.cut(figure, "2024-02-01", "2024-02-29"), log=True)
    (trace,), axis = shown["data"], shown["layout"]["yaxis"]
    assert trace["x"] == pd.bdate_range("2024-02-01", "2024-02-29").strftime("%F").tolist()
    assert [row["date"] for row in trace["numbers"][0].rows()] == trace["x"]
    low, high = np.power(10, axis["range"])
    assert (axis["type"], refused) == ("log", False)
    assert 0.8 * trace["y"][0] < low < trace["y"][0] < trace["y"][-1] < high < 1.2 * trace["y"][-1]


def test_values_below_zero_stay_on_a_linear_axis_rather_than_vanish():
    figure = history_figure({"A": series("A", ["2024-01-01", "2024-01-02"], [-1, 1])}, PERCENT)
    shown, refused = framing.scaled(figure, log=True)
    assert (shown["layout"]["yaxis"].get("type"), refused) == (None, True)


def test_crisis_levels_are_shaded_from_the_day_that_they_begin():
    days = [f"2024-01-0{day}" for day in range(1, 7)]
    shapes = marks.crisis_shapes({"dates": days, "values": [0, 1, 1, 4, 0, 0]})
    assert [(shape["fillcolor"], shape["path"][:25]) for shape in shapes] == [
        (style.BAND_FILLS[0], "M2024-01-02,0L2024-01-04,"),
        (style.BAND_FILLS[3], "M2024-01-04,0L2024-01-05,"),
    ]


def test_no_crisis_level_is_shaded_across_a_gap():
    days = [f"{year}-01-0{day}" for year in (2009, 2015) for day in range(1, 8)]
    (shape,) = marks.crisis_shapes({"dates": days, "values": [3] * len(days)})
    assert shape["path"] == "".join(
        f"M{year}-01-01,0L{year}-01-07,0L{year}-01-07,1L{year}-01-01,1Z" for year in (2009, 2015)
    )


def test_banks_that_share_a_colour_differ_in_dashes():
    lines = [(bank, series(bank, ["2024-01-01"], [1]), "#0072B2") for bank in "AB"]
    assert [t["line"]["dash"] for t in comparison_figure(lines, [], PERCENT)["data"]] == [
        "solid",
        "dash",
    ]


def test_a_long_line_in_a_shared_colour_has_markers_and_is_still_thinned():
    days = pd.bdate_range("2000-01-03", periods=3 * MOST_POINTS)
    lines = [(bank, series(bank, days, np.sin(range(len(days)))), "#0072B2") for bank in "ABC"]
    traces = [thinned(trace) for trace in comparison_figure(lines, [], PERCENT)["data"]]
    assert [t.get("marker", {}).get("symbol") for t in traces] == [None, "circle", "square"]
    assert max(len(trace["x"]) for trace in traces) <= MOST_POINTS + 5


def test_a_lone_value_of_a_line_in_a_shared_colour_gets_its_dot():
    days = [*pd.bdate_range("2020-01-01", periods=40), "2021-01-01"]
    days += list(pd.bdate_range("2022-01-03", periods=40))
    lines = [(bank, series(bank, days, [1] * 81), "#0072B2") for bank in "AB"]
    trace = framing.with_lone_points(comparison_figure(lines, [], PERCENT)["data"][1])
    assert "maxdisplayed" not in trace["marker"]
    marked = [x for x, size in zip(trace["x"], trace["marker"]["size"], strict=True) if size]
    assert (trace["marker"]["symbol"], len(marked), "2021-01-01" in marked) == ("circle", 22, True)


def test_a_value_above_the_most_of_its_unit_is_left_out_of_the_line_but_not_the_numbers():
    loss = PERCENT | {"display": PERCENT["display"] | {"most": 1}}
    own = series("A", pd.bdate_range("2024-01-01", periods=3), [0.5, 1.2, 1])
    (trace,) = history_figure({"A": own}, loss)["data"]
    assert trace["y"] == [50, None, 100]
    assert trace["numbers"][0].columns["value"] == [0.5, 1.2, 1]


def test_a_change_in_a_probability_is_in_percentage_points():
    assert formatting.difference(0.0123, PERCENT) == "+1.23\u00a0pp"


def test_a_band_has_no_height_across_a_gap():
    dates = ["2024-01-01", "2024-01-02", "2024-01-03", "2024-03-01", "2024-03-04"]
    low, high = (series("A", dates, np.arange(first, first + 5) / 100) for first in (1, 6))
    foot, top = band_traces("low", low, "high", high, PERCENT, "band")
    assert foot["y"] == [1, 2, 3, None, 4, 5]
    assert top["y"] == [6, 7, 8, 3, None, 4, 9, 10]
    assert top["x"][2:7] == [dates[2]] * 3 + [dates[3]] * 2
    assert (foot["connectgaps"], top["connectgaps"]) == (True, True)
