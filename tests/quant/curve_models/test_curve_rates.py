"""The models' curves and their daily inversion."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.curve_models import HORIZONS, MODELS, model_rates, track

# Citigroup's estimates in Spencer (2016), Tables 2 and 3, and a made-up OLS fit.
PARAMETERS = {
    "df": {"drift": -0.03, "lag": 2.2857},
    "black_cox": {"drift": 0.1299},
    "cir": {"kappa": -0.029, "kappa_theta": -0.029 * -0.0633, "sigma": 0.1464},
    "ols": {
        **{"intercept_1y": -0.004, "intercept_3y": 0.0, "intercept_10y": 0.01},
        **{"slope_1y": 1.2, "slope_3y": 1.0, "slope_10y": 0.65},
    },
}
DF = PARAMETERS["df"]
WEIGHTS = np.array([0.22, 0.19, 0.17, 0.15, 0.14, 0.13])


def exact_rate(distance, drift, lag, horizon):
    """Spencer's eq. 6, taken literally, with enough digits to survive it."""
    with mpmath.workdps(300):
        z, mu = mpmath.mpf(distance), mpmath.mpf(drift)

        def survival(t):
            if t == 0:
                return 1
            mirrored = mpmath.exp(-2 * mu * z) * mpmath.ncdf((-z + mu * t) / mpmath.sqrt(t))
            return mpmath.ncdf((z + mu * t) / mpmath.sqrt(t)) - mirrored

        start = mpmath.mpf(lag)
        return float(mpmath.log(survival(start) / survival(start + horizon)) / horizon)


# The next three tests hold values computed separately with mpmath.
@pytest.mark.parametrize(
    ("distance", "hazard", "rates"),
    [
        (1, 0.2004411287, [0.1712086926, 0.1151125483, 0.08587165065]),
        (4, 0.01585170101, [0.02204294596, 0.03199709353, 0.03265952203]),
        (8, 9.752018246e-7, [1.276303375e-5, 7.717999348e-4, 2.884883691e-3]),
        (20, 4.1931127e-38, [4.78895261e-28, 4.602191151e-14, 2.096780772e-9]),
    ],
)
def test_deferred_filtration_reference_values(distance, hazard, rates):
    assert_allclose(model_rates("df", DF, distance, [1, 5, 10]), rates, rtol=1e-9)
    states = track("df", DF, WEIGHTS, model_rates("df", DF, [distance]))
    assert_allclose(states.hazard, hazard, rtol=1e-8)


def test_black_cox_reference_values():
    rates = model_rates("black_cox", PARAMETERS["black_cox"], 2, [1, 5, 10])
    assert_allclose(rates, [0.03549227953, 0.06580085499, 0.05002624968], rtol=1e-9)


def test_cir_reference_values():
    rates = model_rates("cir", PARAMETERS["cir"], 0.17, [1, 5, 10])
    assert_allclose(rates, [0.1727916548, 0.1717732927, 0.1507889722], rtol=1e-9)


@given(st.floats(1e-3, 30), st.floats(-1, 1), st.floats(1e-3, 30), st.sampled_from([1, 5, 10]))
def test_rates_keep_their_digits_over_the_whole_range(distance, drift, lag, horizon):
    rate = model_rates("df", {"drift": drift, "lag": lag}, distance, [horizon])
    assert_allclose(rate, exact_rate(distance, drift, lag, horizon), rtol=1e-6)


def test_no_lag_is_black_cox_whose_hazard_is_zero():
    black_cox = model_rates("black_cox", {"drift": 0.1}, [0.5, 3.0])
    assert_allclose(model_rates("df", {"drift": 0.1, "lag": 1e-10}, [0.5, 3.0]), black_cox, 1e-8)
    assert_array_equal(track("black_cox", {"drift": 0.1}, WEIGHTS, black_cox).hazard, 0)


def test_cir_without_volatility_is_a_decaying_hazard():
    rates = model_rates("cir", {"kappa": 0.3, "kappa_theta": 0.006, "sigma": 1e-4}, 0.1)
    assert_allclose(rates, 0.02 + 0.08 * -np.expm1(-0.3 * HORIZONS) / (0.3 * HORIZONS), rtol=1e-6)


def test_ols_interpolates_and_continues_its_first_segment():
    rates = model_rates("ols", PARAMETERS["ols"], 0.1, [0.5, 1, 2, 3, 10, 20])
    assert_allclose(rates, [0.12, 0.116, 0.108, 0.1, 0.075, 0.075])


@pytest.mark.parametrize("model", ["df", "cir", "ols"])
def test_the_hazard_is_the_rate_at_a_vanishing_horizon(model):
    states = track(model, PARAMETERS[model], WEIGHTS, np.full((1, 6), 0.05))
    short = model_rates(model, PARAMETERS[model], states.state, [1e-6])
    assert_allclose(states.hazard, short[0], rtol=1e-5)


@given(
    st.floats(0.05, 25),
    st.floats(-0.5, 0.5),
    st.floats(0, 10),
    st.lists(st.booleans(), min_size=6, max_size=6).filter(any),
)
def test_any_quoted_horizons_give_the_distance_back(distance, drift, lag, quoted):
    parameters = {"drift": drift, "lag": lag}
    curve = np.where(quoted, model_rates("df", parameters, [distance]), np.nan)
    states = track("df", parameters, WEIGHTS, curve)
    assert_allclose(states.state, distance, rtol=1e-6)
    assert not states.at_bound.any()


@pytest.mark.parametrize("model", MODELS)
def test_a_day_depends_on_itself_alone(model):
    random = np.random.default_rng(1)
    curves = np.exp(random.normal(-4, 1.5, (60, 1)) + random.normal(0, 0.2, (60, 6)))
    curves[random.random(curves.shape) < 0.3] = np.nan
    together = track(model, PARAMETERS[model], WEIGHTS, np.asfortranarray(curves))
    for day, curve in enumerate(curves):
        alone = track(model, PARAMETERS[model], WEIGHTS, curve[None])
        for field in ("state", "hazard", "rates", "at_bound"):
            assert_array_equal(getattr(alone, field)[0], getattr(together, field)[day])


@pytest.mark.parametrize("model", MODELS)
def test_a_day_without_quotes_has_no_state(model):
    states = track(model, PARAMETERS[model], WEIGHTS, [[np.nan] * 5 + [np.inf], [0.03] * 6])
    assert_array_equal(np.isnan(states.state), [True, False])
    assert_array_equal(np.isnan(states.hazard), [True, False])
    assert np.isnan(states.rates[0]).all()
    assert not states.at_bound.any()
    assert track(model, PARAMETERS[model], WEIGHTS, np.empty((0, 6))).rates.shape == (0, 6)


def test_a_quote_at_a_horizon_without_weight_still_gives_a_distance():
    curve = np.where(HORIZONS == 2, model_rates("df", DF, [3.0]), np.nan)
    assert_allclose(track("df", DF, [0.5, 0, 0, 0.3, 0, 0.2], curve).state, 3.0)


def test_curves_out_of_reach_get_the_bound_flagged():
    states = track("df", DF, WEIGHTS, [[0.9] * 6, [0.0] * 6, [1e-300] * 6])
    assert_array_equal(states.state, [0.001, 30, 30])
    assert states.at_bound.all()
    assert states.rates[0, 0] == pytest.approx(0.19, abs=0.005)


def test_a_negative_cir_hazard_is_flagged_not_clipped():
    states = track("cir", PARAMETERS["cir"], WEIGHTS, np.full((1, 6), 1e-4))
    assert states.hazard[0] < 0
    assert states.at_bound[0]


def test_a_huge_distance_has_no_risk():
    assert_array_equal(model_rates("df", {"drift": -0.5, "lag": 2}, 5000), 0)


@pytest.mark.parametrize(
    ("model", "state", "horizons"), [("merton", 2, [1]), ("df", 0, [1]), ("df", 2, [0])]
)
def test_meaningless_requests_are_refused(model, state, horizons):
    with pytest.raises(InvalidRequestError):
        model_rates(model, DF, state, horizons)
