import numpy as np
import pytest
from scipy.optimize import linprog

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.options import MaturityCorrection, correlate, fit_maturity_correction
from bankrisk.quant.options.quantile_curve import SMOOTHING, rising_quantile_curve


def history(banks, dates=910, power=2.0):
    """Simulated PoDs that grow as a power of a maturity that rolls every quarter."""
    day = np.tile(np.arange(dates), banks)
    at_220 = np.exp(np.random.default_rng(0).normal(-6, 0.7, len(day)))
    days = 220 - day % 91
    return np.datetime64("2020-01-01") + day, days, at_220 * (days / 220) ** power, at_220


@pytest.mark.parametrize("banks", [4, 14])
def test_removes_a_known_maturity_effect(banks):
    dates, days, pods, at_220 = history(banks)
    correction = fit_maturity_correction(dates, days, pods)
    corrected = correction.apply(pods, days)
    before, after = (np.median(np.abs(series / at_220 - 1)) for series in (pods, corrected))
    assert after < before / 5
    assert correlate(corrected, at_220).spearman > 0.99 > correlate(pods, at_220).spearman
    assert (corrected >= pods).all()
    assert (corrected[days == 220] == pods[days == 220]).all()
    assert (np.diff(correction.curves, axis=0) >= 0).all()
    assert (np.diff(correction.curves, axis=1) >= 0).all()
    assert correction.flags == ()


def test_pods_that_fall_with_maturity_are_left_alone():
    dates, days, pods, _ = history(2, power=-3.0)
    assert fit_maturity_correction(dates, days, pods).apply(pods, days) == pytest.approx(pods)


@pytest.mark.parametrize("level", [0.1, 0.5, 0.9])
def test_the_dual_reaches_the_minimum_of_the_primal_programme(level):
    random, size, count = np.random.default_rng(1), 30, 400
    steps = random.integers(0, size, count)
    values = (1 + np.maximum(steps - 15, 0)) * random.lognormal(0, 0.3, count)
    penalty = SMOOTHING * np.sqrt(count * level * (1 - level))
    slopes, bends = np.diff(np.eye(size), axis=0), np.diff(np.eye(size), 2, axis=0)
    above = np.append(np.full(count, level), np.full(size - 2, penalty))
    below = np.append(np.full(count, 1 - level), np.full(size - 2, penalty))
    slack = np.eye(len(above))
    primal = linprog(
        np.concatenate([np.zeros(size), above, below]),
        A_ub=np.hstack([-slopes, np.zeros((size - 1, 2 * len(above)))]),
        b_ub=np.zeros(size - 1),
        A_eq=np.hstack([np.vstack([np.eye(size)[steps], bends]), slack, -slack]),
        b_eq=np.append(values, np.zeros(size - 2)),
    )
    curve = rising_quantile_curve(steps, values, level, size)
    misses = values - curve[steps]
    loss = misses @ (level - (misses < 0)) + penalty * np.abs(bends @ curve).sum()
    assert loss == pytest.approx(primal.fun, rel=1e-8)


def test_a_short_history_is_scaled_by_constant_hazard():
    dates, days, pods, _ = history(20, dates=100)
    correction = fit_maturity_correction(dates, days, pods)
    assert correction.flags == ("constant_hazard",)
    days = np.array([130, 182, 220])
    found = correction.apply(-np.expm1(-0.4 * days / 365), days)
    assert found == pytest.approx(-np.expm1(-0.4 * 220 / 365))


def test_a_history_of_zeros_gaps_and_near_certain_default_gives_probabilities():
    dates, days, pods, _ = history(1)
    pods = np.minimum((300 * pods) ** 8, 0.99)
    pods[::3], pods[1::50] = 0.0, np.nan
    corrected = fit_maturity_correction(dates, days, pods).apply(pods, days)
    known = np.isfinite(pods)
    assert ((pods <= corrected) & (corrected <= 1))[known].all()
    assert (corrected[pods == 0] == 0).all()
    assert np.isnan(corrected[~known]).all()


def test_other_maturities_are_refused():
    with pytest.raises(InvalidRequestError, match="130 to 220"):
        MaturityCorrection().apply(np.array([0.01]), np.array([90]))


def test_correlations_skip_gaps_and_tell_ranks_from_levels():
    spreads = np.arange(1.0, 31.0)
    pods = np.append(spreads[:-1] ** 4, np.nan)
    found = correlate(pods, spreads)
    assert (found.spearman, found.days) == pytest.approx((1.0, 29))
    assert found.pearson == pytest.approx(np.corrcoef(pods[:-1], spreads[:-1])[0, 1])
    with pytest.raises(NotEnoughDataError):
        correlate(pods, np.ones(30))
