"""What a buyer of a fixed-coupon bullet bond receives, per 100 of face value."""

from dataclasses import dataclass

import numpy as np

from bankrisk.quant.arrays import Bools, Dates, Floats, Ints
from bankrisk.quant.discount import DiscountCurves

FACE = 100.0


@dataclass(frozen=True)
class Purchases:
    """One entry per trade. Each settles before its bond matures. Coupons are decimals a year.

    Days count as 30/360 (bond basis), or as ACT/ACT (ICMA) where `actual_days`.
    """

    settlements: Dates
    issues: Dates
    maturities: Dates
    coupons: Floats
    frequencies: Ints
    actual_days: Bools


@dataclass(frozen=True)
class CashFlows:
    """All trades' payments end to end; `owners` gives each payment's trade, ascending.

    `years` (ACT/365F) and `periods` (of the coupon) are counted from settlement.
    """

    owners: Ints
    years: Floats
    periods: Floats
    amounts: Floats
    accrued: Floats
    frequencies: Ints

    def full_prices(self, yields: Floats) -> Floats:
        """With accrued interest, from yields to maturity compounded once a coupon period."""
        growth = (1 + yields / self.frequencies)[self.owners]
        return np.bincount(self.owners, self.amounts * growth**-self.periods).astype(float)

    def riskless_values(self, curves: DiscountCurves) -> Floats:
        """Each payment discounted on its trade's curve; `curves` has a row per trade."""
        knots = np.append(0.0, curves.times)
        nodes = np.pad(curves.log_discounts, ((0, 0), (1, 0)))
        right = np.clip(np.searchsorted(knots, self.years), 1, len(knots) - 1)
        share = (self.years - knots[right - 1]) / (knots[right] - knots[right - 1])
        logs = nodes[self.owners, right - 1] * (1 - share) + nodes[self.owners, right] * share
        return self.amounts * np.exp(logs)


def cash_flows(purchases: Purchases) -> CashFlows:
    """Coupon dates run back from maturity. A first period that starts late is paid pro rata."""
    settled, maturities = purchases.settlements, purchases.maturities
    step = 12 // purchases.frequencies
    months_left = (maturities.astype("M8[M]") - settled.astype("M8[M]")).astype(np.int64)
    whole = months_left // step
    counts = whole + (_months_before(maturities, whole * step) > settled)
    previous = _months_before(maturities, counts * step)
    coming = _months_before(maturities, (counts - 1) * step)

    def share_of_period(start: Dates, end: Dates) -> Floats:
        actual = (end - start) / (coming - previous)
        return np.where(purchases.actual_days, actual, _days_360(start, end) / (30 * step))

    accrues_from = np.maximum(previous, np.minimum(purchases.issues, settled))
    first_share = np.where(accrues_from > previous, share_of_period(accrues_from, coming), 1.0)
    elapsed = share_of_period(accrues_from, settled)
    coupon = FACE * purchases.coupons / purchases.frequencies

    owners = np.repeat(np.arange(len(counts)), counts)
    place = np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]
    still_to_come = counts[owners] - 1 - place
    dates = _months_before(maturities[owners], still_to_come * step[owners])
    coupons = coupon[owners] * np.where(place == 0, first_share[owners], 1.0)
    return CashFlows(
        owners=owners,
        years=(dates - settled[owners]).astype(float) / 365,
        periods=(first_share - elapsed)[owners] + place,
        amounts=coupons + FACE * (still_to_come == 0),
        accrued=coupon * elapsed,
        frequencies=purchases.frequencies,
    )


def _months_before(dates: Dates, months: Ints) -> Dates:
    """The same day of an earlier month, or its last day. A month's end stays a month's end."""
    month = dates.astype("M8[M]")
    last_day = (month - months + 1).astype("M8[D]") - 1
    same_day = (month - months).astype("M8[D]") + (dates - month.astype("M8[D]"))
    at_month_end = (dates + 1).astype("M8[M]") != month
    return np.where(at_month_end, last_day, np.minimum(same_day, last_day))


def _days_360(start: Dates, end: Dates) -> Floats:
    first, last = ((day - day.astype("M8[M]")).astype(int) + 1 for day in (start, end))
    first = np.minimum(first, 30)
    last = np.where(first == 30, np.minimum(last, 30), last)
    return np.asarray(
        30 * (end.astype("M8[M]") - start.astype("M8[M]")).astype(float) + last - first
    )
