import numpy as np
import pytest
import QuantLib as ql

from bankrisk.quant.discount import DiscountCurves

TIMES = np.array([0.25, 0.5, 1, 2, 5, 10, 30])
YIELDS = np.array([[0.011, 0.013, 0.018, 0.024, 0.031, 0.036, 0.041]])


def test_par_yields_match_quantlibs_bond_bootstrap():
    today = ql.Date(15, 1, 2020)
    ql.Settings.instance().evaluationDate = today
    exact_half_years = ql.Thirty360(ql.Thirty360.BondBasis)
    helpers = []
    for years, coupon in zip(TIMES, YIELDS[0], strict=True):
        schedule = ql.MakeSchedule(
            today, today + ql.Period(int(years * 12), ql.Months), ql.Period("6M"), backwards=True
        )
        par = ql.QuoteHandle(ql.SimpleQuote(100))
        helpers.append(
            ql.FixedRateBondHelper(par, 0, 100, schedule, [coupon], exact_half_years, ql.Unadjusted)
        )
    oracle = ql.PiecewiseLogLinearDiscount(today, helpers, exact_half_years)
    times = np.array([0.1, 0.75, 3.3, 10, 22])
    ours = np.exp(DiscountCurves.from_par_yields(TIMES, YIELDS).log_discount(times))[0]
    assert ours == pytest.approx([oracle.discount(time) for time in times], abs=1e-10)


@pytest.mark.parametrize("level", [-0.007, 0.0, 0.04, 0.6])
def test_a_flat_par_curve_is_a_flat_zero_curve(level):
    curves = DiscountCurves.from_par_yields(TIMES[1:], np.full((1, 6), level))
    assert curves.zero_rates(np.array([0.5, 7, 40]))[0] == pytest.approx(2 * np.log1p(level / 2))


def test_a_missing_tenor_is_the_same_as_one_never_quoted():
    gappy = np.vstack([YIELDS, YIELDS, np.full(7, np.nan)])
    gappy[1, [0, 4, 6]] = np.nan
    kept = np.isfinite(gappy[1])
    times = np.array([0.1, 4.0, 35.0])
    together = DiscountCurves.from_par_yields(TIMES, gappy).log_discount(times)
    alone = DiscountCurves.from_par_yields(TIMES[kept], YIELDS[:, kept]).log_discount(times)
    assert together[1] == pytest.approx(alone[0])
    assert np.isnan(together[2]).all()


def test_zero_rates_come_back():
    assert DiscountCurves.from_zero_rates(TIMES, YIELDS).zero_rates(TIMES) == pytest.approx(YIELDS)


def test_a_yield_that_no_curve_prices_gives_no_curve():
    curves = DiscountCurves.from_par_yields(np.array([10.0, 30.0]), np.array([[0.01, 0.9]]))
    assert np.isnan(curves.log_discounts).any()
