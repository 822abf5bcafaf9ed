"""What each firm-month is set beside, on made-up files."""

import numpy as np
import pandas as pd
import pytest

from bankrisk.fitting.premium.monthly_panel import monthly_panel

MONTH_ENDS = pd.date_range("2019-01-31", "2020-12-31", freq="ME")
YEAR = MONTH_ENDS[12:]
WOBBLE = (-1) ** np.arange(24)


@pytest.fixture(scope="module")
def panel(module_service):
    shares = {"SAFE": 900 * (1 + 0.01 * WOBBLE), "WEAK": 900 * 0.7 ** np.arange(24) * 1.3**WOBBLE}
    for firm, value in shares.items():
        rows = {"date": MONTH_ENDS, "institution": firm, "market_cap_m": value}
        module_service.load(pd.DataFrame(rows))
    module_service.load(
        "date,institution,assets_m,liabilities_m\n"
        "2019-06-30,SAFE,1000,100\n2020-03-31,SAFE,1800,900\n2019-06-30,WEAK,1000,900\n"
    )
    curve = {"1Y": 1, "5Y": 2, "10Y": 3.5}
    rates = [(day, "USD", tenor, rate, "zero") for day in YEAR for tenor, rate in curve.items()]
    module_service.load(
        pd.DataFrame(rates, columns=["date", "currency", "tenor", "rate_pct", "kind"])
    )
    spreads = pd.DataFrame({"SAFE": 50.0 + np.arange(12), "WEAK": 500.0 + np.arange(12)}, YEAR)
    spreads.loc["2020-10":, "WEAK"] = spreads.loc["2020-09-30", "WEAK"]
    with module_service.engine.connect() as connection:
        return monthly_panel(connection, spreads, {"SAFE": "nonbank", "WEAK": "bank"}, "USD")


def of(panel, firm):
    return panel.rows[panel.rows["firm"] == firm].set_index("date")


def test_a_rising_yield_curve_has_a_positive_slope(panel):
    assert panel.rows["rate"].tolist() == pytest.approx([2] * 21)
    assert panel.rows["slope"].tolist() == pytest.approx([2.5] * 21)


def test_a_balance_sheet_counts_only_once_it_is_published(panel):
    leverage = of(panel, "SAFE")["leverage"]
    assert leverage["2020-03":"2020-06"].tolist() == pytest.approx([10, 10, 10, 50], abs=0.3)


def test_a_spread_that_repeats_last_months_is_left_out(panel):
    assert of(panel, "WEAK").index[-1] == pd.Timestamp("2020-09-30")
    assert (panel.sample["quoted_months"], panel.sample["frozen_months"]) == (24, 3)


def test_mertons_probability_is_held_between_one_basis_point_and_35_percent(panel):
    assert (set(of(panel, "SAFE")["pd"]), set(of(panel, "WEAK")["pd"])) == ({0.01}, {35})
    assert panel.rows[["pd_clipped", "merton_for_edf"]].all(axis=None)


def test_the_index_is_the_median_of_the_quotes_that_still_move(panel):
    index = of(panel, "SAFE")["cds_index"]
    assert (index.iloc[0], index.iloc[-1]) == (275, 61)
