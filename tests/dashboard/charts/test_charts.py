import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.charts.history import history_figure
from bankrisk_dashboard.charts.thinning import MOST_POINTS, thinned
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.drawing import Drawing
from bankrisk_dashboard.compare.charts import comparison_figure, peer_quantiles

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


def test_the_peer_median_carries_a_weekly_quote_but_not_a_failed_bank():
    days = pd.bdate_range("2024-01-01", periods=11)
    members = [series(bank, days, [level] * 11) for bank, level in (("A", 1), ("B", 2))]
    members += [series("WEEKLY", days[::5], [3] * 3), series("FAILED", days[:4], [9] * 4)]
    assert peer_quantiles(members)["Peer median"]["values"] == [2.5] * 4 + [2] * 7
    assert peer_quantiles(members[:2]) == {}


def test_ten_banks_get_ten_colours_and_any_that_share_one_differ_in_dashes():
    banks = ["BAC", "C", "GS", "JPM", "WFC", "DB", "CBK", "BARC", "HSBC", "UBS"]
    colours = style.bank_colours(banks)
    assert len(set(colours.values())) == 10
    assert colours.items() <= style.bank_colours([*banks, "ZION"]).items()
    lines = [(bank, series(bank, ["2024-01-01"], [1]), "#0072B2") for bank in "AB"]
    assert [t["line"]["dash"] for t in comparison_figure(lines, {}, PERCENT)["data"]] == [
        "solid",
        "dash",
    ]


def test_a_change_in_a_probability_is_in_percentage_points():
    assert formatting.difference(0.0123, PERCENT) == "+1.23\u00a0pp"
