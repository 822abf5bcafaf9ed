"""QuantLib's ISDA engine, as an independent pricer of our hazard curves."""

import numpy as np
import QuantLib as ql

DAY_COUNT = ql.Actual365Fixed()


def to_ql(date):
    return ql.DateParser.parseISO(str(np.datetime64(date, "D")))


def date_rule(trade_date):
    half_yearly = trade_date >= ql.Date(20, 12, 2015)
    return ql.DateGeneration.CDS2015 if half_yearly else ql.DateGeneration.CDS


def discount_handle(today, discount, day):
    # QuantLib's nodes are whole days; a node either side of ours keeps every date's factor exact.
    days = np.unique([0, *np.floor(discount.times * 365), *np.ceil(discount.times * 365), 15000])
    factors = np.exp(discount.take([day]).log_discount(days / 365)[0])
    curve = ql.DiscountCurve([today + int(n) for n in days], list(factors), DAY_COUNT)
    return ql.YieldTermStructureHandle(curve)


def par_spreads(trade_date, tenor_months, curves, discount, day, recovery, calendar=None):
    """QuantLib's own contracts for these tenors, priced on row `day` of our curves."""
    today = to_ql(trade_date)
    ql.Settings.instance().evaluationDate = today
    fitted = curves.fitted[day]
    nodes = [today + round(years * 365) for years in curves.node_times[day, fitted]]
    hazards = list(curves.hazards[day, fitted])
    hazard_curve = ql.HazardRateCurve([today, *nodes], [hazards[0], *hazards], DAY_COUNT)
    hazard_curve.enableExtrapolation()
    engine = ql.IsdaCdsEngine(
        ql.DefaultProbabilityTermStructureHandle(hazard_curve),
        recovery,
        discount_handle(today, discount, day),
    )
    spreads = []
    for months in tenor_months:
        swap = standard_swap(today, int(months), calendar)
        swap.setPricingEngine(engine)
        spreads.append(swap.fairSpread())
    return np.array(spreads)


def standard_swap(today, months, calendar=None):
    rule = date_rule(today)
    maturity = ql.cdsMaturity(today, ql.Period(months, ql.Months), rule)
    schedule = ql.Schedule(
        today, maturity, ql.Period(3, ql.Months), calendar or ql.WeekendsOnly(),
        ql.Following, ql.Unadjusted, rule, False,
    )  # fmt: skip
    return ql.CreditDefaultSwap(
        ql.Protection.Buyer, 1.0, 0.01, schedule, ql.Following, ql.Actual360(), True, True,
        today, ql.FaceValueClaim(), ql.Actual360(True), True, today, 3,
    )  # fmt: skip
