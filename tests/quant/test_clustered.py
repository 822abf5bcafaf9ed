"""The size of the tests and the coverage of the intervals, on seeded panels of ten banks."""

import numpy as np
import pytest
import statsmodels.api as sm

from bankrisk.quant.clustered import jackknife, weightiest_row, wild_p_value
from tests.quant.null_panels import BLOCKS, uneven_firms, unrelated


@pytest.mark.parametrize("quarters", [16, 31])
@pytest.mark.parametrize("block", BLOCKS)
def test_a_5_percent_test_rejects_3_to_8_percent_of_true_hypotheses(quarters, block):
    random = np.random.default_rng(quarters)
    samples = (unrelated(random, quarters, block, outlier) for outlier in [1, 8] * 300)
    size = np.mean([wild_p_value(*sample, draws=99) <= 0.05 for sample in samples])
    assert 0.03 <= size <= 0.08


@pytest.mark.parametrize("quarters", [16, 31])
def test_intervals_by_quarter_cover_with_an_outlying_bank(quarters):
    random, covered = np.random.default_rng(quarters), []
    for _ in range(600):
        outcome, design, _, quarter = unrelated(random, quarters, "slope", 8)
        found = jackknife(outcome, design[:, [0, -1]], quarter)
        covered.append(abs(found.values[1]) < found.margins[1])
    assert 0.9 <= np.mean(covered) <= 0.99


def test_intervals_by_firm_cover_when_one_of_thirteen_has_most_of_the_variation():
    random, covered = np.random.default_rng(0), []
    for _ in range(600):
        found = jackknife(*uneven_firms(random, 13, 24, 8))
        covered.append(abs(found.values[0]) < found.margins[0])
    assert 0.9 <= np.mean(covered) <= 0.99


def test_a_real_effect_is_found_whatever_the_units_and_the_order_of_rows():
    outcome, design, tested, quarter = unrelated(np.random.default_rng(0), 31, "accounts", 1)
    outcome = outcome + 0.6 * design[:, -1]
    order = np.random.default_rng(1).permutation(len(outcome))
    rescaled = (design * 10.0 ** np.arange(-4, 5))[order]
    found = wild_p_value(outcome, design, tested, quarter)
    assert found < 0.01
    assert wild_p_value(outcome[order], rescaled, tested, quarter[order]) == found


def test_with_a_row_a_cluster_it_is_statsmodels_hc3_and_its_most_influential_row():
    outcome, design, _, _ = unrelated(np.random.default_rng(0), 8, "slope", 3)
    fit, rows = sm.OLS(outcome, design).fit(), len(outcome)
    found = jackknife(outcome, design, np.arange(rows))
    assert found.values == pytest.approx(fit.params)
    assert found.errors == pytest.approx(fit.HC3_se * np.sqrt((rows - 1) / rows))
    moves = np.abs(fit.get_influence().dfbeta)
    assert [weightiest_row(outcome, design, np.arange(5) == n) for n in range(5)] == list(
        moves.argmax(axis=0)
    )
