from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.systemic.distress_prior import (
    MATRIX_DRAWS,
    DistressPrior,
    DistressStates,
    calibrate_prior,
    distress_states,
)
from bankrisk.quant.systemic.joint_distress import joint_distress, joint_distress_history
from bankrisk.quant.systemic.returns import log_returns

LOADINGS = np.array([0.8, 0.7, 0.5, 0.6])
CORRELATION = np.outer(LOADINGS, LOADINGS) + np.diag(1 - LOADINGS**2)
PRIOR = DistressPrior(np.array([0.01, 0.02, 0.03, 0.005]), CORRELATION)
TODAY = np.array([0.10, 0.03, 0.01, 0.04])
CELLS = np.array(list(product([0.0, 1.0], repeat=4)))


@pytest.fixture(scope="module")
def states():
    return distress_states(PRIOR, MATRIX_DRAWS)


def exact_posterior(prior, pods):
    """All 16 cells by quadrature over the factor and the t's scale, then proportional fitting."""
    factor, factor_weights = special.roots_hermitenorm(80)
    scale = np.linspace(0.0005, 4, 2000)
    scale_weights = scale**4 * np.exp(-5 * scale**2 / 2)
    threshold = special.stdtrit(5, prior.long_run_pods) * scale[:, None, None]
    given = special.ndtr((threshold - factor[:, None] * LOADINGS) / np.sqrt(1 - LOADINGS**2))
    mass = np.array(
        [scale_weights @ np.where(c, given, 1 - given).prod(axis=2) @ factor_weights for c in CELLS]
    )
    for _ in range(300):
        for distressed, pod in zip(CELLS.T == 1, pods, strict=True):
            if np.isfinite(pod):
                mass[distressed] *= pod / mass[distressed].sum()
                mass[~distressed] *= (1 - pod) / mass[~distressed].sum()
    return mass


@pytest.mark.parametrize("scale", [1, 0.01], ids=["CDS-sized", "option-sized"])
def test_draws_match_exact_cells(scale):
    prior, pods = DistressPrior(scale * PRIOR.long_run_pods, CORRELATION), scale * TODAY
    mass, count = exact_posterior(prior, pods), CELLS.sum(axis=1)
    result = joint_distress(distress_states(prior, MATRIX_DRAWS), pods)
    assert result.two_or_more == pytest.approx(mass[count >= 2].sum(), rel=0.01)
    assert result.expected_given_one == pytest.approx(pods.sum() / (1 - mass[0]), rel=0.005)
    assert_allclose(result.conditional, (CELLS.T * mass) @ CELLS / pods, atol=0.01)
    assert_allclose(result.any_other_given, CELLS.T @ (mass * (count >= 2)) / pods, atol=0.01)


def test_a_bank_without_a_pod_is_summed_out(states):
    pods = np.array([0.10, np.nan, 0.01, 0.04])
    mass = exact_posterior(PRIOR, pods)
    result = joint_distress(states, pods)
    expected = mass[CELLS[:, [0, 2, 3]].sum(axis=1) >= 2].sum()
    assert result.two_or_more == pytest.approx(expected, rel=0.01)
    assert np.isnan(result.conditional[1]).all()


def test_independent_banks_stay_independent():
    independent = DistressStates(CELLS, np.full(16, 1 / 16), np.ones(4, dtype=bool))
    result = joint_distress(independent, TODAY)
    none = np.prod(1 - TODAY)
    assert result.two_or_more == pytest.approx(1 - none * (1 + sum(TODAY / (1 - TODAY))), rel=1e-5)
    assert_allclose(result.conditional, np.where(np.eye(4), 1, TODAY[:, None]), rtol=1e-5)


@given(st.lists(st.sampled_from([0, 1e-5, 0.002, 0.05, 0.6, 0.99, 1]), min_size=4, max_size=4))
def test_extreme_pods_are_reproduced(states, pods):
    conditional = joint_distress(states, np.array(pods, dtype=float)).conditional
    # Bayes' rule: P(i | j) / P(j | i) is the ratio of the posterior's marginals.
    target = np.clip(pods, 1e-6, 1 - 1e-6)
    assert_allclose(conditional / conditional.T, target[:, None] / target, rtol=1e-5)
    assert ((conditional >= 0) & (conditional <= 1 + 1e-12)).all()


def test_unreachable_pods_cost_only_their_own_day():
    never_alone = DistressStates(
        np.array([[0.0, 0], [1, 0], [1, 1]]), np.array([0.9, 0.05, 0.05]), np.ones(2, dtype=bool)
    )
    pods = np.array([[0.2, 0.1], [0.1, 0.2], [0.3, 0.2]])
    history = joint_distress_history(never_alone, pods)
    assert history.unsolved.tolist() == [False, True, False]
    assert_allclose(history.two_or_more, [0.1, np.nan, 0.2], rtol=1e-5)
    with pytest.raises(NotEnoughDataError, match="cannot reproduce"):
        joint_distress(never_alone, pods[1])


def test_the_history_matches_single_days_flags_exits_and_never_looks_ahead(states):
    pods = TODAY * np.exp(np.cumsum(0.1 * np.random.default_rng(0).standard_normal((40, 4)), 0))
    pods[20:, 0] = pods[30, 1:3] = np.nan
    history = joint_distress_history(states, pods)
    for day in (0, 19, 39):
        single = joint_distress(states, pods[day])
        assert history.two_or_more[day] == pytest.approx(single.two_or_more, rel=1e-5)
    assert np.flatnonzero(history.membership_changed).tolist() == [20]
    assert np.flatnonzero(np.isnan(history.two_or_more)).tolist() == [30]
    early = joint_distress_history(states, pods[:25])
    assert_array_equal(history.two_or_more[:25], early.two_or_more)


def test_the_prior_recovers_correlations_from_ragged_returns():
    returns = np.random.default_rng(0).multivariate_normal(np.ones(4), CORRELATION, 20_000)
    returns[:10_000, 0] = returns[10_000:, 1] = np.nan
    pods = np.array([[0.01, 0.02, np.nan, np.nan], [0.03, np.nan, 0.05, np.nan]])
    prior = calibrate_prior(pods, returns)
    assert_allclose(prior.long_run_pods, [0.02, 0.02, 0.05, np.nan])
    assert_allclose(prior.correlation[2:], CORRELATION[2:], atol=0.025)
    assert prior.correlation[0, 1] == pytest.approx(0.39, abs=0.02)  # the mean of the other pairs
    assert distress_states(prior).modelled.tolist() == [True, True, True, False]
    with pytest.raises(NotEnoughDataError, match="longer history"):
        calibrate_prior(pods, returns[:5])


def test_twenty_firms_solve_through_the_crisis(us_financials):
    dates, pods = us_financials.dates, 1 - np.exp(-us_financials.cds / 1e4 / 0.6)
    states = distress_states(calibrate_prior(pods, log_returns(dates, us_financials.prices)))
    history = joint_distress_history(states, pods[::10])
    assert not history.unsolved.any()
    assert "2008-09" < str(dates[::10][history.two_or_more.argmax()]) < "2009-06"
