import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bankrisk.quant.cds import Contracts, Quotes, QuoteStatus, bootstrap, price
from bankrisk.quant.discount import DiscountCurves
from tests.quant.cds import quantlib_oracle

BP = 1e-4


class Case:
    def __init__(self, date, quotes_bp, rate=0.02, recovery=0.4):
        self.date, self.months = date, list(quotes_bp)
        self.spreads = np.array([list(quotes_bp.values())]) * BP
        self.recoveries = np.array([recovery])
        self.contracts = Contracts.standard([date], self.months)
        self.discount = DiscountCurves.flat([rate])
        quotes = Quotes.par(self.spreads, self.recoveries)
        self.curves = bootstrap(self.contracts, quotes, self.discount)

    def own_error_bp(self):
        legs = price(self.contracts, self.curves, self.recoveries, self.discount)
        return np.abs(legs.par_spread - self.spreads)[self.curves.fitted].max(initial=0) / BP

    def quantlib_error_bp(self):
        repriced = quantlib_oracle.par_spreads(
            self.date, self.months, self.curves, self.discount, 0, self.recoveries[0]
        )
        return np.abs(repriced - self.spreads)[self.curves.fitted].max() / BP


# The expected values of the next two tests come from QuantLib 1.44's bootstrap. Its nodes lie one
# to three days after each maturity, which moves them a little; repricing is the exact check.
def test_a_steeply_inverted_curve():
    case = Case("2023-03-15", {12: 3695.83, 60: 1266.59, 120: 1081.49}, rate=0.03)
    probabilities = case.curves.default_probabilities(np.array([1.0, 5.0]))[0]
    assert probabilities == pytest.approx([0.3917, 0.5724], abs=1e-3)
    assert case.quantlib_error_bp() < 0.01


def test_hazards_above_one_are_ordinary():
    case = Case("2019-03-22", {6: 1214, 12: 1769, 24: 2471, 36: 2816}, rate=0.01, recovery=0.6)
    assert case.curves.hazards[0] == pytest.approx([0.3062, 0.7329, 1.1879, 2.8086], rel=0.02)
    assert case.quantlib_error_bp() < 0.01


def test_a_quote_that_needs_a_negative_hazard_is_left_out_and_the_rest_reprice():
    case = Case("2009-07-17", {12: 800, 24: 550, 36: 400, 60: 250, 84: 100, 120: 240})
    assert case.curves.fitted[0].tolist() == [True, True, True, False, False, True]
    assert (case.curves.status[0, 3:5] == QuoteStatus.NEEDS_NEGATIVE_HAZARD).all()
    assert case.quantlib_error_bp() < 0.01


@pytest.mark.parametrize(("five_year", "fits"), [(255.5, False), (256.0, True)])
def test_the_lowest_quote_that_fits_is_quantlibs(five_year, fits):
    # With no hazard after three years, QuantLib 1.44 prices the five-year at 255.78 bp.
    case = Case("2009-07-17", {12: 800, 24: 550, 36: 400, 60: five_year, 84: 100})
    assert case.curves.fitted[0].tolist() == [True, True, True, fits, False]


def test_a_quote_that_no_hazard_reaches_is_left_out():
    case = Case("2009-07-17", {60: 100, 84: 9000, 120: 150})
    assert case.curves.status[0, 1] == QuoteStatus.UNREACHABLE
    assert case.curves.fitted[0, 2]
    assert case.own_error_bp() < 1e-6


@pytest.mark.parametrize(
    "date",
    [
        "2009-06-19",  # the Friday before a Saturday 20th
        "2009-06-22",
        "2010-06-18",  # the Friday before a Sunday 20th
        "2013-03-19",  # step-in on a coupon date
        "2013-03-20",
        "2015-12-18",
        "2015-12-21",  # the first half-yearly roll
        "2016-02-29",
        "2016-03-18",
        "2016-03-21",
        "2016-06-20",
        "2022-09-19",
        "2022-09-20",
    ],
)
@pytest.mark.parametrize("rate", [-0.008, 0.05])
def test_boundary_dates_reprice_in_quantlib(date, rate):
    case = Case(date, {6: 450, 12: 480, 36: 510, 60: 500, 120: 470}, rate=rate)
    assert case.curves.fitted.all()
    assert case.quantlib_error_bp() < 0.01


def test_hazard_and_rate_that_cancel_lose_no_digits():
    hazard = Case("2020-01-06", {60: 60}, rate=0.0).curves.hazards[0, 0]
    assert Case("2020-01-06", {60: 60}, rate=-hazard).quantlib_error_bp() < 0.01


def test_without_discounting_the_credit_triangle_holds():
    curves = Case("2020-01-06", {60: 60}, rate=0.0).curves
    assert curves.hazards[0, 0] == pytest.approx(60 * BP / 0.6 * 365 / 360, rel=1e-4)


def test_default_measures_agree_with_each_other():
    curves = Case("2020-01-06", {12: 40, 24: np.nan, 36: 80, 60: 110}).curves
    years = np.arange(1.0, 11.0)
    total = np.cumsum(curves.forward_default_rates(years))
    assert total == pytest.approx(curves.default_rates(years)[0] * years)
    assert 1 - np.exp(-total) == pytest.approx(curves.default_probabilities(years)[0])
    assert curves.forward_default_rates(years)[0, -1] == pytest.approx(curves.hazards[0, -1])


def test_a_day_without_quotes_has_no_curve():
    curves = Case("2020-01-06", {12: np.nan, 60: np.nan}).curves
    assert np.isnan(curves.default_probabilities(np.array([1.0]))).all()


@given(
    day=st.integers(0, 12000),
    log_spreads=st.lists(st.floats(-1, 4.6), min_size=6, max_size=6),
    rate=st.floats(-0.02, 0.3),
    recovery=st.floats(0, 0.9),
)
def test_any_curve_reprices_the_quotes_it_keeps(day, log_spreads, rate, recovery):
    quotes = dict(zip([6, 12, 36, 60, 120, 360], 10 ** np.array(log_spreads), strict=True))
    case = Case(np.datetime64("2000-01-01") + day, quotes, rate, recovery)
    assert case.curves.fitted[0, 0]
    assert (case.curves.hazards[case.curves.fitted] >= 0).all()
    assert case.own_error_bp() < 1e-6


def test_a_flat_rate_prices_alike_however_many_nodes_it_is_given_at():
    case = Case("2024-01-12", {12: 80, 60: 150}, rate=0.05)
    times = np.array([1 / 365, 3 / 365, 0.5, 2.0, 10.0])
    at_nodes = DiscountCurves.from_zero_rates(times, np.full((1, 5), 0.05))
    one, many = (
        price(case.contracts, case.curves, case.recoveries, discount)
        for discount in (case.discount, at_nodes)
    )
    assert many.protection == pytest.approx(one.protection, rel=1e-9)
    assert many.risky_annuity == pytest.approx(one.risky_annuity, rel=1e-9)
