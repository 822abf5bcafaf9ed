import numpy as np
import pandas as pd
import pytest

from bankrisk.quant.cds import Contracts, Quotes, quoted_spread_to_upfront, upfront_to_quoted_spread
from bankrisk.quant.discount import DiscountCurves


def test_all_of_isdas_cases_match_within_a_cent_per_ten_million(real_data):
    cases = pd.read_excel(real_data / "isda/USD_20090521.xls", engine="calamine")
    cases = cases.rename(columns=str.strip)
    factors = pd.read_csv(real_data / "isda/usd-discount.csv", parse_dates=["date"])
    years = (factors.date - factors.date[0]).dt.days.to_numpy() / 365
    discount = DiscountCurves(years[1:], np.log(factors.discount_factor.to_numpy()[None, 1:]))

    def dates(column):
        return pd.to_datetime(cases[column].astype(str)).to_numpy("datetime64[D]")

    upfronts = quoted_spread_to_upfront(
        Contracts.maturing(dates("Trade Date"), dates("Maturity Date")[:, None]),
        cases[["Quoted Spread"]].to_numpy() / 1e4,
        cases[["Coupon"]].to_numpy() / 1e4,
        cases["Recovery"].to_numpy(),
        discount,
    )
    expected = (cases["Upfront"] + cases["Accrued Premium"]).to_numpy() / 1e9
    assert len(expected) == 5572
    assert np.abs(upfronts[:, 0] - expected).max() * 10e6 < 0.01


CONTRACTS = Contracts.standard(["2021-05-04"], [12, 60, 120])
DISCOUNT = DiscountCurves.flat([0.015])
RECOVERY = np.array([0.4])


def test_spread_to_upfront_and_back():
    spreads, coupons = np.array([[0.0012, 0.05, 0.9]]), np.array([[0.01, 0.05, 0.05]])
    upfronts = quoted_spread_to_upfront(CONTRACTS, spreads, coupons, RECOVERY, DISCOUNT)
    assert upfronts[0, 0] < 0 < upfronts[0, 2] < 0.6
    assert upfronts[0, 1] == pytest.approx(0, abs=1e-13)
    back = upfront_to_quoted_spread(CONTRACTS, Quotes(coupons, upfronts, RECOVERY), DISCOUNT)
    assert back == pytest.approx(spreads, rel=1e-9)


def test_an_upfront_above_the_loss_has_no_spread():
    quotes = Quotes(np.full((1, 3), 0.05), np.full((1, 3), 0.7), RECOVERY)
    assert np.isnan(upfront_to_quoted_spread(CONTRACTS, quotes, DISCOUNT)).all()
