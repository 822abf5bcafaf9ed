import pandas as pd

from tests.support.ranked_banks import bank, shares

SIGNALS = "drawdown,share_volatility"
COLUMNS = ["date", "measure", "value", "flags"]


def test_new_days_remember_the_years_high_and_a_price_is_frozen_after_three_weeks(service):
    prices = shares().query(f"institution == '{bank(10)}'").copy()
    prices.loc[prices["date"] >= "2022-12-01", "share_price"] = 20.0
    for part in (prices[:-5], prices[-5:]):
        service.load(part)
        service.fit("drawdown")
    piecewise = service.estimates(SIGNALS)[COLUMNS]
    service.fit("drawdown", full=True)
    pd.testing.assert_frame_equal(service.estimates(SIGNALS)[COLUMNS], piecewise)

    drawdown = piecewise.query("measure == 'drawdown'").set_index("date")
    high = prices.loc[prices["date"] > "2021-12-30", "share_price"].max()
    assert drawdown.loc["2022-12-30", "value"] == round(1 - 20 / high, 8)
    frozen = drawdown.index[["frozen_price" in flags for flags in drawdown["flags"]]]
    assert (frozen.min(), frozen.max()) == ("2022-12-23", "2022-12-30")
