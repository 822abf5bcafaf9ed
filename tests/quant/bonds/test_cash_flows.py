from datetime import date

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from bankrisk.quant.bonds.cash_flows import Purchases, cash_flows
from bankrisk.quant.bonds.trades import Trades
from bankrisk.quant.discount import DiscountCurves


def purchase(settlement, issue, maturity, frequency=2, actual_days=False):
    days = (np.array([day], "datetime64[D]") for day in (settlement, issue, maturity))
    return Purchases(*days, np.array([0.055]), np.array([frequency]), np.array([actual_days]))


def quantlib_prices(settlement, issue, maturity, frequency, actual_days):
    """Accrued interest, and the full price at a yield of 7%."""
    settles, starts, ends = (ql.DateParser.parseISO(str(d)) for d in (settlement, issue, maturity))
    schedule = ql.Schedule(
        starts, ends, ql.Period(12 // frequency, ql.Months), ql.NullCalendar(), ql.Unadjusted,
        ql.Unadjusted, ql.DateGeneration.Backward, ql.Date.isEndOfMonth(ends),
    )  # fmt: skip
    days = ql.Thirty360(ql.Thirty360.BondBasis)
    days = ql.ActualActual(ql.ActualActual.ISMA) if actual_days else days
    bond = ql.FixedRateBond(0, 100, schedule, [0.055], days, ql.Unadjusted)
    return bond.accruedAmount(settles), bond.dirtyPrice(
        0.07, days, ql.Compounded, frequency, settles
    )


@given(
    st.dates(date(2020, 3, 10), date(2023, 12, 31)),
    st.dates(date(2024, 1, 1), date(2050, 1, 1)),
    st.sampled_from([1, 2, 4]),
    st.booleans(),
)
def test_accrued_interest_and_prices_from_yields_are_quantlibs(settles, matures, frequency, actual):
    # On 30/360 QuantLib varies a coupon that falls at the end of February; markets pay equal ones.
    matures = matures if actual else matures.replace(day=min(matures.day, 27))
    terms = (settles, date(2018, 3, 9), matures, frequency, actual)
    flows = cash_flows(purchase(*terms))
    found = (flows.accrued[0], flows.full_prices(np.array([0.07]))[0])
    assert found == pytest.approx(quantlib_prices(*terms), abs=1e-9)


@pytest.mark.parametrize("actual_days", [False, True])
@pytest.mark.parametrize("settles", ["2023-03-09", "2023-05-23", "2023-06-15", "2023-05-31"])
def test_a_short_first_coupon_and_settling_on_a_coupon_date(settles, actual_days):
    terms = (settles, "2023-03-09", "2030-06-15", 2, actual_days)
    flows = cash_flows(purchase(*terms))
    found = (flows.accrued[0], flows.full_prices(np.array([0.07]))[0])
    assert found == pytest.approx(quantlib_prices(*terms), abs=1e-9)


@pytest.mark.parametrize("spread", [-0.005, 0.0, 0.012, 1.5])
def test_a_flat_spread_comes_back_from_the_price_that_it_makes(spread):
    bought = purchase("2023-05-23", "2010-01-01", "2046-12-07")
    flows, times = cash_flows(bought), np.array([1.0, 5.0, 10.0])
    curves = DiscountCurves.from_zero_rates(times, np.array([[0.05, 0.037, 0.036]]))
    full = (
        flows.amounts * np.exp(curves.log_discount(flows.years)[0] - spread * flows.years)
    ).sum()
    trades = Trades.from_quotes(
        bought.settlements, bought, curves, full - flows.accrued, np.zeros(1)
    )
    assert trades.flat_spreads[0][0] == pytest.approx(spread, abs=1e-10)
