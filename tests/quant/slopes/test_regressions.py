from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.stats.anova import anova_lm

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.slopes import blocks, forecast, forwards, predictive, variables
from bankrisk.quant.slopes.ratings import score
from tests.quant.slopes.panels import ALPHA, BETAS, simulated_panel

PANEL = simulated_panel()


def test_forwards_average_back_to_spreads_and_give_the_slopes():
    quarterly = forwards.forwards_from_spreads(0.01 + 0.001 * forwards.QUARTER_ENDS)
    assert forwards.spread_at(quarterly, 5) == pytest.approx(0.015)
    expected = {"3-1": 0.002, "7-3": 0.004, "10-5": 0.005, "10-3": 0.007}
    assert forwards.slopes(quarterly) == pytest.approx(expected)


@pytest.mark.parametrize("losses", [[0.01] * 4, [0.001, 0.02, 0.02, 0.03], [0.9, 0.2, 0.05, 0.0]])
def test_smoothed_cds_forwards_keep_the_spread_at_every_tenor(losses):
    tenors = np.array([1.0, 3.0, 5.0, 10.0])
    quarterly = forwards.forwards_from_hazards(tenors, np.array([losses]))[0]
    expected = np.cumsum(np.array(losses) * [1, 2, 2, 5]) / tenors
    assert [forwards.spread_at(quarterly, years) for years in tenors] == pytest.approx(expected)
    assert quarterly[0] > 0


def test_ratings_take_the_papers_scores():
    letters = ["BBB+", "A-", "A", "Baa1", "aaa", "BBB−", "CCC+", "D", "12", "NR", "16", "good"]
    assert list(map(score, letters)) == [9, 10, 11, 9, 15, 7, 1, 1, 12, 0, None, None]


def test_known_coefficients_are_recovered_pooled_and_per_firm():
    panel = simulated_panel(firms=60, quarters=60)
    fits = predictive.pooled(panel.pairs)
    assert [fit.beta for fit in fits] == pytest.approx(BETAS, abs=0.04)
    assert [fit.alpha for fit in fits] == pytest.approx([ALPHA] * 40, abs=1e-4)
    covered = [fit.beta_low < beta < fit.beta_high for fit, beta in zip(fits, BETAS, strict=True)]
    assert np.mean(covered) >= 0.85
    own = [firm[-1].beta for firm in predictive.per_firm(panel).values()]
    assert (len(own), np.mean(own)) == (60, pytest.approx(BETAS[-1], abs=0.02))


def test_a_curve_that_never_moves_has_a_perfect_r_squared_and_no_edge_over_no_change():
    levels = np.linspace(0.005, 0.03, 20)[:, None] * (2 - np.exp(-np.arange(41) / 8))
    noise = np.random.default_rng(0).normal(0, 1e-5, (30, 20, 1)).cumsum(axis=0)
    pairs = replace(PANEL, forwards=levels + noise).pairs
    assert predictive.pooled(pairs)[19].r_squared > 0.999
    assert all(row.regression > 0.99 * row.no_change for row in forecast.backtest(pairs).spreads)


def test_a_true_model_beats_no_change_and_its_intervals_cover():
    test = forecast.backtest(PANEL.pairs)
    assert (test.quarters, test.forecasts) == (21, 420)
    assert all(row.regression == pytest.approx(0.001, rel=0.1) for row in test.forwards)
    assert all(row.regression < row.no_change and row.p_value < 0.01 for row in test.forwards)
    assert all(0.85 < row.coverage < 0.95 for row in test.spreads)


def test_the_backtest_never_learns_from_the_quarter_that_it_forecasts(monkeypatch):
    learnt, calibrate = [], forecast.calibrate

    def watched(pairs):
        learnt.append(pairs.quarters.max())
        return calibrate(pairs)

    monkeypatch.setattr(forecast, "calibrate", watched)
    forecast.backtest(simulated_panel(quarters=14).pairs)
    # Pairs 8 to 12 are forecast, and pair q − 1 ends in quarter q.
    assert learnt == [7, 8, 9, 10, 11]


def test_block_tests_are_those_of_an_analysis_of_variance():
    pairs = PANEL.pairs
    rating = PANEL.ratings[pairs.quarters, pairs.firms]
    frame = pd.DataFrame({"y": pairs.outcome(20), "s": pairs.slope(20), "r": rating})
    formulas = ["1", "r + I(r**2)", "(r + I(r**2)) * s"]
    empty, ratings, both = (smf.ols(f"y ~ {right}", frame).fit() for right in formulas)
    found = next(fit for fit in blocks.rating_models(PANEL) if fit.years == 5)
    for test, (fewer, more) in zip(
        found.sequential, [(empty, ratings), (ratings, both)], strict=True
    ):
        expected = anova_lm(fewer, more).iloc[1]
        assert (test.f_value, test.p_value) == pytest.approx((expected["F"], expected["Pr(>F)"]))
        assert test.r_squared_change == pytest.approx(more.rsquared - fewer.rsquared)
    assert found.marginal[1] == found.sequential[1]


def test_the_full_model_finds_the_block_that_matters():
    model = blocks.full_model(simulated_panel(vix_effect=1e-4))
    assert model.left_out == {}
    fit = model.regressions[4]
    assert [test.variables for test in fit.sequential] == [3, 2, 5, 4, 5, 1, 1]
    assert sum(test.r_squared_change for test in fit.sequential) == pytest.approx(fit.r_squared)
    assert {test.block for test in fit.marginal if test.p_value < 0.001} == {"slope", "market"}


def test_the_first_stage_uses_last_quarters_accounts_and_finds_their_persistence():
    expected = variables.expected_ratios(PANEL, ["vix"])
    assert np.isnan(expected[0]).all()
    persistence = np.polyfit(PANEL.ratios[:-1, :, 0].ravel(), expected[1:, :, 0].ravel(), 1)[0]
    assert persistence == pytest.approx(0.6, abs=0.08)


def test_missing_blocks_are_named_and_two_ratings_do_not_break_the_rest():
    bare = replace(PANEL, ratios=PANEL.ratios * np.nan, ratings=9 + PANEL.ratings % 2, market={})
    model = blocks.full_model(bare)
    assert "call-report ratios" in model.left_out["firm"]
    assert "VIX" in model.left_out["market"]
    assert [test.variables for test in model.regressions[0].sequential] == [2, 1, 1]


@pytest.mark.parametrize(
    ("shape", "missing"),
    [
        ((2, 30), r"3 firms \(there are 2\)"),
        ((20, 5), r"8 quarters \(there are 4\)"),
        ((3, 10), "40 firm-q"),
    ],
)
def test_a_small_panel_names_what_it_lacks(shape, missing):
    with pytest.raises(NotEnoughDataError, match=missing):
        predictive.pooled(simulated_panel(*shape).pairs)
