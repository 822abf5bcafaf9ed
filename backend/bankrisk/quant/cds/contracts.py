"""Dates of standard CDS contracts."""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from bankrisk.quant.arrays import Dates, Floats, Ints
from bankrisk.quant.cds.calendars import Calendar, business_days

HALF_YEARLY_ROLL_FROM = np.datetime64("2015-12-20")
_SETTLEMENT_DAYS = 3

_QUARTER_ENDS = np.arange(np.datetime64("1899-12"), np.datetime64("2300-01"), 3)
ROLL_DATES = _QUARTER_ENDS.astype("datetime64[D]") + 19


@cache
def _coupon_dates(calendar: Calendar) -> Dates:
    return np.busday_offset(ROLL_DATES, 0, roll="following", busdaycal=business_days(calendar))


COUPON_DATES = _coupon_dates("weekends")


@dataclass(frozen=True)
class Contracts:
    """Contracts [days, tenors] traded on `trade_dates`; `maturity_rolls` index `ROLL_DATES`."""

    trade_dates: Dates
    maturity_rolls: Ints
    calendar: Calendar = "weekends"

    @classmethod
    def standard(
        cls, trade_dates: Dates, tenor_months: Ints, calendar: Calendar = "weekends"
    ) -> Self:
        """On-the-run contracts, which roll quarterly before December 2015, then half-yearly."""
        trade_dates = np.asarray(trade_dates, dtype="datetime64[D]")
        tenor_months = np.asarray(tenor_months, dtype=np.int64)
        if (tenor_months % 3).any() or (np.diff(tenor_months, prepend=0) <= 0).any():
            raise ValueError("tenors must be ascending multiples of three months")
        last_roll = np.searchsorted(ROLL_DATES, trade_dates, side="right") - 1
        in_june_or_december = last_roll % 2 == 0
        last_roll -= in_june_or_december & (trade_dates >= HALF_YEARLY_ROLL_FROM)
        return cls(trade_dates, last_roll[:, None] + 1 + tenor_months // 3, calendar)

    @classmethod
    def maturing(
        cls, trade_dates: Dates, maturities: Dates, calendar: Calendar = "weekends"
    ) -> Self:
        """Contracts with given maturities [days, tenors], each one of `ROLL_DATES`."""
        rolls = np.searchsorted(ROLL_DATES, maturities)
        if (ROLL_DATES[rolls] != maturities).any():
            raise ValueError("a maturity must be 20 March, June, September or December")
        return cls(np.asarray(trade_dates, dtype="datetime64[D]"), rolls, calendar)

    @property
    def maturities(self) -> Dates:
        return ROLL_DATES[self.maturity_rolls]

    @property
    def years_to_maturity(self) -> Floats:
        return (self.maturities - self.trade_dates[:, None]).astype(float) / 365

    @property
    def coupon_dates(self) -> Dates:
        """Each of `ROLL_DATES`, or the first business day after it."""
        return _coupon_dates(self.calendar)

    @property
    def first_periods(self) -> Ints:
        """Index into `coupon_dates` of the start of the period that holds the step-in date, T+1."""
        return np.searchsorted(self.coupon_dates, self.trade_dates + 1, side="right") - 1

    @property
    def settlement_dates(self) -> Dates:
        days = business_days(self.calendar)
        return np.busday_offset(self.trade_dates, _SETTLEMENT_DAYS, "preceding", busdaycal=days)

    @property
    def accrued_years(self) -> Floats:
        """Premium accrued at step-in per unit of coupon (ACT/360); the buyer gets it back."""
        starts = self.coupon_dates[self.first_periods]
        return (self.trade_dates + 1 - starts).astype(float) / 360
