import numpy as np
import pytest
from numpy.testing import assert_allclose

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.systemic.index import component_weights, index_levels
from tests.quant.systemic.panels import one_factor_panel

LOADINGS = np.array([1.0, 2.0, 3.0, 1.5, 2.5, 2.0])
TRUE_WEIGHTS = LOADINGS / LOADINGS.sum()


def test_ten_banks_match_an_independent_eigendecomposition(datastream):
    fit = component_weights(datastream.cds)
    weights = dict(zip(datastream.names, fit.weights, strict=True))
    assert fit.variance_explained == pytest.approx(0.7665, abs=5e-5)
    assert_allclose([weights[n] for n in ("C", "BAC", "HSBC")], [0.1715, 0.1553, 0.0528], atol=5e-5)
    index = index_levels(datastream.cds, fit.weights)
    assert index.values.max() == pytest.approx(342.40, abs=0.005)
    assert str(datastream.dates[index.values.argmax()]) == "2009-03-09"
    assert not (index.renormalised | index.membership_changed).any()


def test_one_factor_without_noise_returns_its_loadings():
    fit = component_weights(one_factor_panel(LOADINGS, noise=0))
    assert_allclose(fit.weights, TRUE_WEIGHTS)
    assert fit.variance_explained == pytest.approx(1)
    assert fit.days == 600


@pytest.mark.parametrize(
    "missing",
    [slice(400, None), slice(0, 300), np.arange(600) % 7 != 0],
    ids=["fails", "joins", "quoted rarely"],
)
def test_a_bank_that_saw_the_crisis_keeps_its_weight(missing):
    levels = one_factor_panel(LOADINGS)
    levels[missing, 2] = np.nan
    fit = component_weights(levels)
    assert_allclose(fit.weights, TRUE_WEIGHTS, atol=0.003)
    assert fit.core.tolist() == [True, True, False, True, True, True]
    assert not fit.assumed.any()


def test_different_holidays_leave_every_bank_in_the_core():
    levels = one_factor_panel(LOADINGS)
    levels[np.random.default_rng(1).random(levels.shape) < 0.04] = np.nan
    fit = component_weights(levels)
    assert fit.core.all()
    assert_allclose(fit.weights, TRUE_WEIGHTS, atol=0.01)


def test_a_newcomer_in_trouble_during_a_calm_does_not_take_over():
    levels = one_factor_panel(LOADINGS)
    levels[:560, 0] = np.nan
    levels[560:, 0] = 500 + 30 * (levels[560:, 1] - 100)
    fit = component_weights(levels)
    assert fit.assumed[0]
    assert fit.weights[0] < fit.weights.max()


def test_short_and_disjoint_histories_leave_the_rest_alone():
    levels = one_factor_panel(LOADINGS)
    levels[:100, 2:] = np.nan
    levels[100:, 0] = np.nan
    levels[5:, 1] = np.nan
    fit = component_weights(levels)
    assert np.isnan(fit.weights[1])
    assert fit.assumed[0]
    assert fit.weights[0] == pytest.approx(np.median(fit.weights[2:]))
    assert_allclose(fit.weights[2:] / fit.weights[2:].sum(), LOADINGS[2:] / 9, atol=0.001)


def test_two_long_histories_do_not_speak_for_a_broad_panel():
    levels = one_factor_panel(LOADINGS)
    levels[:150, 2:] = np.nan
    fit = component_weights(levels)
    assert fit.core.all()
    assert fit.days == 450


def test_two_banks_that_only_partly_overlap_are_weighted_on_the_overlap():
    levels = one_factor_panel([1.0, 3.0], noise=0)
    levels[:200, 0] = levels[400:, 1] = np.nan
    fit = component_weights(levels)
    assert_allclose(fit.weights, [0.25, 0.75])
    assert fit.days == 200


def test_a_bank_that_moves_against_the_system_is_floored():
    fit = component_weights(one_factor_panel([1.0, 3.0, -0.3], noise=0))
    assert_allclose(fit.weights, [0.25, 0.75, 0])
    assert fit.floored.tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("levels", "reason"),
    [
        (np.empty((0, 0)), "at least 2 banks"),
        (one_factor_panel([1.0]), "and has 1"),
        (one_factor_panel(LOADINGS, days=10), "20 or more days"),
        (np.full((50, 3), 0.0123), "never change"),
        (np.where(np.arange(60)[:, None] % 2 == [0, 1], 1.0, np.nan), "overlap"),
    ],
)
def test_no_answer_says_what_is_missing(levels, reason):
    with pytest.raises(NotEnoughDataError, match=reason):
        component_weights(levels)


def test_gaps_renormalise_and_are_flagged():
    nan = np.nan
    levels = np.array(
        [[10, 20, 40, 9], [10, 20, nan, 9], [10, nan, nan, 9], [12, 20, nan, nan], [10, 20, 40, 9]]
    )
    index = index_levels(levels, np.array([0.25, 0.25, 0.5, nan]))
    assert_allclose(index.values, [27.5, 15, nan, 16, 27.5])
    assert index.banks.tolist() == [3, 2, 1, 2, 3]
    assert index.renormalised.tolist() == [False, True, False, True, False]
    assert index.membership_changed.tolist() == [False, True, False, False, True]
