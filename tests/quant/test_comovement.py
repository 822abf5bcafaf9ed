"""The common component and the VAR, on simulated distances."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.stats.multitest import multipletests

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.comovement import common_component, common_level, fit_var, holm_adjusted


def as_panel(distances):
    return {f"bank{number}": series for number, series in enumerate(distances.T)}


def random_walks(months, banks, seed=0):
    return 5 + np.cumsum(np.random.default_rng(seed).normal(0, 0.2, (months, banks)), axis=0)


def test_the_share_explained_is_the_largest_eigenvalues():
    distances = random_walks(80, 4)
    variances = np.linalg.eigvalsh(np.cov(distances.T))
    component = common_component(as_panel(distances))
    assert component.explained == pytest.approx(variances[-1] / variances.sum())
    correlation = np.corrcoef(component.level, distances[:, 2])[0, 1]
    assert component.explained_by_bank["bank2"] == pytest.approx(correlation**2)


def test_one_factor_explains_everything():
    distances = random_walks(40, 1) * [1, 2, 2] + [0, -3, 1]
    component = common_component(as_panel(distances))
    assert component.explained == pytest.approx(1)
    assert_allclose(list(component.loadings.values()), [1 / 3, 2 / 3, 2 / 3])
    assert_allclose(component.level, distances.mean(axis=1))


def test_a_ragged_panel_keeps_its_largest_block():
    distances = random_walks(100, 6)
    distances[30:, 0] = distances[:4, 1] = np.nan  # one fails, one lists late
    distances[5:, 2] = 30.0  # one sits on a bound
    for result in (common_component(as_panel(distances)), fit_var(as_panel(distances))):
        assert result.block.left_out == ("bank0", "bank2")
        assert result.block.months == slice(4, 100)
    assert np.isnan(common_component(as_panel(distances)).level).sum() == 4


@pytest.mark.parametrize("delay", [1, 2])
def test_the_var_finds_a_leader_and_its_delay(delay):
    shocks = np.random.default_rng(0).normal(size=(400, 3))
    leader, bystander = lfilter([1], [1, -0.8], shocks[:, :2], axis=0).T
    follower = lfilter([1], [1, -0.5], shocks[:, 2] + 0.6 * np.roll(leader, delay))
    fit = fit_var({"leader": leader, "bystander": bystander, "follower": follower})
    assert fit.lags == delay
    assert fit.coefficients[delay - 1, 2, 0] == pytest.approx(0.6, abs=0.15)
    found = [(test.cause, test.effect) for test in fit.granger if test.adjusted_p_value < 0.05]
    assert found == [("leader", "follower")]


def test_unrelated_random_walks_seldom_cause_each_other():
    fits = [fit_var(as_panel(random_walks(79, 4, seed))) for seed in range(40)]
    assert 0.02 < np.mean([test.p_value < 0.05 for fit in fits for test in fit.granger]) < 0.09
    assert (
        np.mean([min(test.adjusted_p_value for test in fit.granger) < 0.05 for fit in fits]) < 0.15
    )


@pytest.mark.parametrize(
    ("distances", "reason"),
    [
        (random_walks(80, 0), "two banks"),
        (random_walks(80, 1), "two banks"),
        (random_walks(20, 3), "same 24 month-ends"),
        (random_walks(30, 10), "10 banks needs 34"),
        (random_walks(80, 2)[:, [0, 1, 1]], "copy"),
    ],
)
def test_a_var_that_cannot_be_fitted_gets_a_reason(distances, reason):
    with pytest.raises(NotEnoughDataError, match=reason):
        fit_var(as_panel(distances))


def test_the_common_level_is_read_from_the_banks_present():
    means, loadings = np.array([5.0, 4.0, 6.0]), np.array([0.48, 0.6, 0.64])
    distances = np.tile(means - 2 * loadings, (3, 1))
    distances[1, 0] = distances[2, :2] = np.nan
    level = common_level(distances, means, loadings)
    assert level[:2] == pytest.approx([distances[0].mean()] * 2)
    assert np.isnan(level[2])


def test_holm_s_adjustment_agrees_with_statsmodels():
    p_values = np.array([0.04, 0.001, 0.3, 0.04, 0.9, 0.012])
    assert holm_adjusted(p_values) == pytest.approx(multipletests(p_values, method="holm")[1])
