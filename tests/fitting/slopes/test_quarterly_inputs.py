"""What each quarter's curve is set beside, on made-up files."""

import numpy as np
import pandas as pd
import pytest

from bankrisk.fitting.slopes.quarterly_inputs import Curves, slope_panel

ENDS = pd.date_range("2019-12-31", periods=4, freq="QE")


@pytest.fixture(scope="module")
def panel(module_service):
    market = {"market_index": [100, 110, 88, 132], "vix": [12, 14, 40, 20]}
    market["industrial_production"] = [100, 101, 90.9, 90.9]
    module_service.load(pd.DataFrame({"date": ENDS} | market))
    curve = {"3Y": 1, "5Y": 2, "10Y": 3.5}
    rates = [(day, "USD", tenor, rate, "par") for day in ENDS for tenor, rate in curve.items()]
    module_service.load(
        pd.DataFrame(rates, columns=["date", "currency", "tenor", "rate_pct", "kind"])
    )
    module_service.load("date,institution,rating\n2019-01-01,ALPHA,A\n2020-07-01,ALPHA,BBB\n")
    rows = pd.DataFrame({"firm": "ALPHA", "date": [*ENDS[1:], pd.Timestamp("2020-11-16")]})
    curves = Curves(rows, np.outer([1, 2, 3, 4], np.full(41, 0.01)))
    with module_service.engine.connect() as connection:
        return slope_panel(connection, curves, rows["date"].max(), "USD")


def test_only_closed_quarters_count_and_one_leads_in(panel):
    assert panel.quarter_names == ["2019Q4", "2020Q1", "2020Q2", "2020Q3"]
    np.testing.assert_allclose(panel.forwards[:, 0, 0], [np.nan, 0.01, 0.02, 0.03])


def test_a_quarter_has_the_changes_that_led_up_to_its_end_and_no_later_ones(panel):
    np.testing.assert_allclose(panel.market["market_return"], [np.nan, 0.1, -0.2, 0.5])
    np.testing.assert_allclose(panel.market["production_growth"], [np.nan, 0.01, -0.1, 0])
    assert panel.market["vix"].tolist() == [12, 14, 40, 20]
    assert panel.ratings[:, 0].tolist() == [11, 11, 11, 8]


def test_a_rising_yield_curve_has_a_positive_slope(panel):
    np.testing.assert_allclose(panel.term_structure["riskless_5y"], 0.02)
    np.testing.assert_allclose(panel.term_structure["riskless_slope"], 0.025)
