from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from statsmodels.multivariate.cancorr import CanCorr

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.slopes.canonical import partial_canonical
from bankrisk.quant.slopes.future_risk import future_risk
from tests.quant.null_panels import unrelated_sets
from tests.quant.slopes.panels import simulated_panel

ROWS = 400
QUARTERS = np.arange(ROWS) // 16


def sets(link, seed=0, rows=ROWS):
    """Both sets depend on the controls; beyond that, their first columns correlate by `link`."""
    random = np.random.default_rng(seed)
    outcomes, predictors, controls = (random.normal(size=(rows, n)) for n in (4, 3, 5))
    outcomes[:, 0] = link * predictors[:, 0] + np.sqrt(1 - link**2) * outcomes[:, 0]
    return outcomes + 2 * controls[:, :4], predictors + 2 * controls[:, :3], controls


@pytest.mark.parametrize("control_count", [0, 5])
def test_correlations_loadings_and_wilks_lambda_are_those_of_statsmodels(control_count):
    outcomes, predictors, controls = sets(0.5)
    controls = controls[:, :control_count]
    design = np.column_stack([np.ones(ROWS), controls])
    left, right = (sm.OLS(values, design).fit().resid for values in (outcomes, predictors))
    expected, found = (
        CanCorr(left, right),
        partial_canonical(outcomes, predictors, controls, QUARTERS),
    )
    np.testing.assert_allclose(found.correlations, expected.cancorr, rtol=1e-10)

    wilks = expected.corr_test().stats["Wilks' lambda"].to_numpy(float)
    np.testing.assert_allclose(found.chi_squared, -(ROWS - control_count - 5) * np.log(wilks))
    assert found.degrees_of_freedom.tolist() == [12, 6, 2]
    loadings = np.corrcoef(left, left @ expected.y_cancoef, rowvar=False)[:4, 4:]
    np.testing.assert_allclose(np.abs(found.outcome_loadings), np.abs(loadings), atol=1e-10)
    explained = [sm.OLS(column, right).fit().rsquared for column in left.T]
    assert found.redundancies.sum() == pytest.approx(np.mean(explained))


def test_a_known_partial_correlation_is_recovered():
    found = partial_canonical(*sets(0.6, rows=5000), np.arange(5000) // 100)
    assert found.correlations == pytest.approx([0.6, 0, 0], abs=0.05)
    assert found.p_values[0] < 1e-6 < 0.05 < found.p_values[1]
    assert found.robust_p_value < 0.01


def test_a_repeated_column_changes_nothing():
    outcomes, predictors, controls = sets(0.5)
    plain = partial_canonical(outcomes, predictors, controls, QUARTERS)
    doubled = partial_canonical(
        outcomes, predictors[:, [0, 1, 2, 2]], controls[:, [0, 0, 1, 2, 3, 4]], QUARTERS
    )
    np.testing.assert_allclose(doubled.chi_squared, plain.chi_squared)


def test_with_no_link_a_crisis_fools_bartletts_test_but_not_the_robust_one():
    def false_alarms(crisis):
        size = np.where(QUARTERS < 3, crisis, 1)[:, None]
        fits = [
            partial_canonical(*(size * s for s in sets(0, seed)), QUARTERS) for seed in range(200)
        ]
        return np.mean(
            [[fit.p_values[0] < 0.05, fit.robust_p_value < 0.05] for fit in fits], axis=0
        )

    assert false_alarms(1) == pytest.approx([0.05, 0.05], abs=0.04)
    bartlett, robust = false_alarms(5)
    assert bartlett > 0.8
    assert robust < 0.1


@pytest.mark.parametrize("quarters", [16, 31])
def test_the_robust_test_keeps_its_size_with_shared_shocks_and_an_outlying_bank(quarters):
    random = np.random.default_rng(quarters)
    fits = [partial_canonical(*unrelated_sets(random, quarters, wild)) for wild in [1, 8] * 50]
    assert np.mean([fit.p_values[0] < 0.05 for fit in fits]) > 0.9
    robust = np.array([fit.robust_p_value for fit in fits])
    assert np.mean(robust <= 0.05) <= 0.08
    assert 0.35 < np.mean(robust <= 0.5) < 0.65


def test_the_robust_test_finds_a_link_among_those_troubles():
    accounts, slopes, controls, quarters = unrelated_sets(np.random.default_rng(0), 31, 8)
    accounts[:, 0] += 0.7 * slopes[:, 0]
    assert partial_canonical(accounts, slopes, controls, quarters).robust_p_value < 0.05


def test_a_slope_that_moves_charge_offs_is_found_and_none_is_invented():
    found = future_risk(simulated_panel(slope_moves_accounts=60))
    assert found.partial.robust_p_value < 0.01
    loadings = found.outcome_loadings
    assert max(loadings, key=lambda name: loadings[name][0]).startswith("net_charge_offs")
    assert (len(loadings), len(found.slope_loadings)) == (14, 24)
    strongest = max(found.maturities, key=lambda analysis: analysis.pairs[0].correlation)
    assert strongest.slope_years == 1
    assert [split.observations for split in found.splits] == [290] * 4
    assert future_risk(simulated_panel()).partial.robust_p_value > 0.05


def test_thin_samples_give_reasons():
    panel = simulated_panel(firms=8, quarters=18)
    assert all("firm-quarters, and there are 68" in s.reason for s in future_risk(panel).splits)
    wider = future_risk(simulated_panel(firms=10, quarters=18))
    assert all(split.pairs and split.slope_years == 5 for split in wider.splits)
    with pytest.raises(NotEnoughDataError, match="call-report ratios"):
        future_risk(replace(panel, ratios=panel.ratios * np.nan))
