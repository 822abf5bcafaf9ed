from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.stats.anova import anova_lm

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.slopes import averages, blocks, forecast, forwards, predictive, variables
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


def test_the_pooled_interval_leaves_out_each_quarter_in_turn():
    pairs = PANEL.pairs
    slope, outcome = pairs.slope(4), pairs.outcome(4)
    line = stats.linregress(slope, outcome)
    without = [np.polyfit(slope[k], outcome[k], 1)[0] for k in pairs.quarters != np.c_[:29]]
    error = np.sqrt(28 * np.mean((np.array(without) - line.slope) ** 2))
    variation = np.bincount(pairs.quarters, (slope - slope.mean()) ** 2)
    freedom = variation.sum() ** 2 / (variation**2).sum() - 1
    fit = predictive.pooled(pairs)[3]
    assert (fit.beta_low, fit.beta_high) == pytest.approx(
        stats.t.interval(0.95, freedom, line.slope, error)
    )
    assert (fit.r_squared, fit.decided_by) == (pytest.approx(line.rvalue**2), None)


def distressed_once(panel, change):
    """F4's curve is steeply inverted in quarter 9, and its spreads then move by `change`."""
    curves = panel.forwards.copy()
    curves[9, 4, 1:] -= 0.3
    curves[10, 4] += change
    curves[11:, 4] = curves[8, 4] = np.nan
    return replace(panel, forwards=curves, quarter_names=[f"Q{n}" for n in range(30)])


def test_the_row_that_decides_a_coefficient_is_named():
    pairs = distressed_once(PANEL, 0.4).pairs
    fit = predictive.pooled(pairs)[0]
    rest = predictive.pooled(pairs.take((pairs.firms != 4) | (pairs.quarters != 9)))[0]
    assert (fit.decided_by.firm, fit.decided_by.period) == ("F4", "Q9")
    assert fit.decided_by.without == pytest.approx(rest.beta)
    assert fit.beta_low < fit.beta < 0 < rest.beta < fit.beta_high


def test_the_rating_groups_are_those_that_their_names_say():
    slow, fast = simulated_panel(seed=1), simulated_panel(seed=2)
    fast.forwards[:] = fast.forwards[0]  # its slopes come true in full, as its curves stand still
    fast.forwards[:, :, 1:] = fast.forwards[:, :, 1:2]
    low = np.arange(20) < 10
    ratings = np.tile(np.where(low, 7.0, 13.0), (30, 1))
    curves = np.where(low[:, None], slow.forwards, fast.forwards)
    found = predictive.by_rating(replace(slow, forwards=curves, ratings=ratings))
    assert found["lowest"][3].beta == pytest.approx(BETAS[3], abs=0.05)
    assert found["highest"][3].beta == pytest.approx(1)


def test_the_robust_test_is_not_misled_by_a_shock_that_all_firms_share():
    panel = simulated_panel(firms=30)
    shocks = np.random.default_rng(4).normal(0, 0.002, (30, 1, 1))
    fit = blocks.full_model(replace(panel, forwards=panel.forwards + shocks)).regressions[4]
    tests = {test.block: test for test in fit.marginal}
    misled = min(tests["market"], tests["term_structure"], key=lambda test: test.p_value)
    assert misled.p_value < 0.001 < 0.05 < misled.clustered_p_value
    assert tests["slope"].clustered_p_value < 0.01


def test_next_quarters_markets_are_no_predictor():
    pairs = PANEL.pairs
    vix = variables.economy_blocks(PANEL)["market"]["vix"]
    assert vix.tolist() == PANEL.market["vix"][pairs.quarters].tolist()


def wandering_panel():
    steps = np.random.default_rng(0).normal(0, 0.0004, (30, 20, 41))
    return replace(PANEL, forwards=0.02 + (steps + steps[..., :1]).cumsum(axis=0))


def test_the_forecast_is_no_change_unless_the_regression_has_beaten_it():
    for panel, is_beaten in ((PANEL, True), (wandering_panel(), False)):
        pairs = panel.pairs
        record = forecast.backtest(pairs)
        expected, low, high = forecast.choose(pairs, record).spreads(pairs.now)
        rival = forecast.calibrate(pairs).spreads(pairs.now)[0]
        today, then = forecast.horizon_spreads(pairs.now), forecast.horizon_spreads(pairs.then)
        assert np.array_equal(expected, rival if is_beaten else today)
        assert ((low <= then) & (then <= high)).mean(axis=0) == pytest.approx([0.9] * 4, abs=0.01)
    assert all(0.85 < row.no_change_coverage < 0.95 for row in record.spreads)
    assert forecast.choose(PANEL.pairs, None).unchanged.all()


def test_a_lead_over_no_change_counts_only_beyond_chance():
    pairs = wandering_panel().pairs
    gains = []
    for quarter in range(8, 29):
        known, test = pairs.take(pairs.quarters < quarter), pairs.take(pairs.quarters == quarter)
        guesses = (test.now, forecast.calibrate(known).forwards(test.now))
        still, regression = (
            forwards.spread_at(each - test.then[:, : each.shape[1]], 5) for each in guesses
        )
        gains.append(np.mean(still**2 - regression**2))
    row = forecast.backtest(pairs).spreads[2]
    assert row.p_value == pytest.approx(stats.ttest_1samp(gains, 0).pvalue)
    ahead = replace(row, regression=row.no_change / 2)
    assert [replace(ahead, p_value=p).beats_no_change for p in (0.04, 0.06)] == [True, False]


def test_an_interval_stops_at_zero():
    forecaster = forecast.Forecaster(np.tile([0, 1.0], (40, 1)), np.array([[-3.0] * 4, [3.0] * 4]))
    expected, low, high = forecaster.spreads(np.full((1, 41), 0.002))
    assert (expected[0, 0], low[0, 0], high[0, 0]) == pytest.approx((0.002, 0, 0.008))


def test_table_2_splits_at_a_minus_and_at_medians_and_counts_firms_not_rows():
    levels = 0.01 + 0.001 * np.arange(20)
    spreads = levels[:, None] + 0.0001 * forwards.QUARTER_ENDS
    ratios = PANEL.ratios.copy()
    ratios[..., -1] = -levels
    panel = replace(
        PANEL,
        forwards=np.tile(forwards.forwards_from_spreads(spreads), (30, 1, 1)),
        ratings=np.tile(np.where(np.arange(20) < 15, 10.0, 9.0), (30, 1)),
        ratios=ratios,
    )
    found = {each.sample: each for each in averages.averages(panel)}
    firms = {"all": np.s_[:], "high_rating": np.s_[:15], "low_rating": np.s_[15:]}
    firms |= dict.fromkeys(["small", "high_leverage"], np.s_[:10])
    firms |= dict.fromkeys(["large", "low_leverage"], np.s_[10:])
    assert found.keys() == firms.keys()
    for sample, own in firms.items():
        level = found[sample].levels["5"]
        assert level.value == pytest.approx(levels[own].mean() + 0.0005)
        assert level.error == pytest.approx(stats.sem(levels[own]))
        assert found[sample].slopes["10-3"].value == pytest.approx(0.0007)
    bare = replace(panel, ratings=panel.ratings * np.nan, sizes=panel.sizes * np.nan)
    assert len(averages.averages(bare)) == 3
