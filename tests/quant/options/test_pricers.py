"""Black, the early-exercise tree and Heston, against QuantLib."""

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.options import HestonJump
from bankrisk.quant.options.black import implied_deviation, time_value
from bankrisk.quant.options.early_exercise import premiums_in_prices

TODAY = ql.Date(15, 1, 2024)


@pytest.fixture(autouse=True)
def valuation_date():
    with ql.SavedSettings():
        ql.Settings.instance().evaluationDate = TODAY
        yield


def curve(rate):
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ql.Actual365Fixed()))


def value(right, strike, exercise, engine):
    option = ql.VanillaOption(ql.PlainVanillaPayoff(right, strike), exercise)
    option.setPricingEngine(engine)
    return option.NPV()


@given(st.floats(-4, 4), st.floats(0.02, 3))
def test_implied_deviation_inverts_black(deviations_out, deviation):
    moneyness = float(np.exp(deviations_out * deviation))
    right = ql.Option.Call if moneyness >= 1 else ql.Option.Put
    price = time_value(moneyness, deviation)
    assert price == pytest.approx(ql.blackFormula(right, moneyness, 1.0, deviation), rel=1e-7)
    assert implied_deviation(moneyness, price) == pytest.approx(deviation, rel=1e-6)


@pytest.mark.parametrize(
    ("right", "strike", "volatility", "rate", "dividend"),
    [
        (ql.Option.Put, 1.0, 0.25, 0.05, 0.02),
        (ql.Option.Put, 0.8, 0.3, 0.05, 0.0),
        (ql.Option.Put, 0.4, 0.5, 0.04, 0.02),
        (ql.Option.Put, 0.5, 1.5, 0.04, 0.0),
        (ql.Option.Call, 1.05, 0.3, 0.01, 0.06),
        (ql.Option.Call, 1.1, 0.3, 0.04, 0.0),
        (ql.Option.Put, 0.9, 0.3, -0.005, 0.02),
    ],
)
def test_early_exercise_premium_matches_quantlib(right, strike, volatility, rate, dividend):
    surface = ql.BlackConstantVol(TODAY, ql.NullCalendar(), volatility, ql.Actual365Fixed())
    process = ql.BlackScholesMertonProcess(
        ql.makeQuoteHandle(1.0),
        curve(dividend),
        curve(rate),
        ql.BlackVolTermStructureHandle(surface),
    )
    expiry = TODAY + 365
    american = value(
        right, strike, ql.AmericanExercise(TODAY, expiry), ql.QdFpAmericanEngine(process)
    )
    european = value(right, strike, ql.EuropeanExercise(expiry), ql.AnalyticEuropeanEngine(process))
    prepaid = np.exp(-dividend)
    premium = prepaid * premiums_in_prices(
        np.array([strike / np.exp(rate - dividend)]),
        np.array([right == ql.Option.Call]),
        np.array([american / prepaid]),
        rate,
        dividend,
    )
    assert american - premium[0] == pytest.approx(european, rel=3e-3)


@pytest.mark.parametrize("days", [30, 182, 730])
@pytest.mark.parametrize(
    "model",
    [
        HestonJump(0.0, 0.2, 0.25, 1.5, 0.5, -0.7),
        HestonJump(0.03, 0.3, 0.3, 2.0, 0.4, -0.6),
        HestonJump(1.2, 1.1, 0.5, 3.0, 1.2, -0.8),
        HestonJump(0.0, 0.15, 0.15, 0.5, 1.0, 0.3),
    ],
)
def test_heston_matches_quantlib(model, days):
    """A call on a share that can default is an ordinary call at the rate r + λ (Merton, 1976)."""
    process = ql.HestonProcess(
        curve(model.hazard),
        curve(0.0),
        ql.makeQuoteHandle(1.0),
        model.volatility**2,
        model.mean_reversion,
        model.long_run_volatility**2,
        model.vol_of_vol,
        model.correlation,
    )
    engine = ql.AnalyticHestonEngine(ql.HestonModel(process), 1e-11, 100_000)
    strikes = np.array([0.2, 0.6, 0.9, 1.0, 1.2, 2.0])
    exercise = ql.EuropeanExercise(TODAY + days)
    expected = [value(ql.Option.Call, strike, exercise, engine) for strike in strikes]
    assert model.calls(strikes, days / 365) == pytest.approx(expected, abs=1e-6)


def test_a_far_put_is_worth_its_strike_times_the_default_probability():
    strike = np.array([0.01])
    put = HestonJump(0.2, 0.3).calls(strike, 1.0) - 1 + strike
    assert put / strike == pytest.approx(-np.expm1(-0.2), abs=1e-5)


def test_impossible_heston_parameters_are_refused():
    with pytest.raises(InvalidRequestError):
        HestonJump(-0.01, 0.3)
