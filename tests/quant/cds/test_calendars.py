"""Yen contracts, against QuantLib 1.44's Japanese calendar and ISDA engine."""

import numpy as np
import pytest
import QuantLib as ql

from bankrisk.quant.cds import Contracts, Quotes, bootstrap, calendar_of
from bankrisk.quant.cds.calendars import business_days
from bankrisk.quant.discount import DiscountCurves
from tests.quant.cds import quantlib_oracle


def test_tokyo_is_open_on_the_days_that_quantlib_says():
    days = np.arange(np.datetime64("2004-01-01"), np.datetime64("2041-01-01"))
    ours, japan = np.is_busday(days, busdaycal=business_days(calendar_of("JPY"))), ql.Japan()
    theirs = np.array([japan.isBusinessDay(quantlib_oracle.to_ql(day)) for day in days])
    assert days[ours != theirs].tolist() == []


# Before an equinox on the 20th, the five closed days of September 2009, Golden Week and New Year.
@pytest.mark.parametrize("day", ["2009-03-18", "2009-09-18", "2019-04-26", "2021-12-29"])
def test_yen_contracts_reprice_on_the_tokyo_calendar(day):
    months, spreads, recoveries = [12, 60, 120], np.array([[0.2, 0.15, 0.13]]), np.array([0.35])
    contracts, discount = Contracts.standard([day], months, "tokyo"), DiscountCurves.flat([0.03])
    curves = bootstrap(contracts, Quotes.par(spreads, recoveries), discount)
    repriced = quantlib_oracle.par_spreads(day, months, curves, discount, 0, 0.35, ql.Japan())
    assert repriced == pytest.approx(spreads[0], abs=0.01e-4)
    settles = ql.Japan().advance(quantlib_oracle.to_ql(day), 3, ql.Days)
    assert str(contracts.settlement_dates[0]) == settles.ISO()
    (coupon_dates,) = contracts.coupon_dates[contracts.first_periods[:, None] + np.arange(40)]
    swap = quantlib_oracle.standard_swap(quantlib_oracle.to_ql(day), 120, ql.Japan())
    starts = [ql.as_coupon(coupon).accrualStartDate().ISO() for coupon in swap.coupons()]
    assert coupon_dates.astype(str).tolist() == starts[:40]
