"""The regressions on simulated panels, against Raunig's (2011) tables and against statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import stats

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.premium.forms import FORMS, LINEAR, MULTIPLICATIVE, RISK_NEUTRAL
from bankrisk.quant.premium.regression import regress
from bankrisk.quant.premium.results import Dropped
from bankrisk.quant.premium.simulation import PAPER_CALM, simulated_panel

SMALL = {"banks": 10, "nonbanks": 20, "months": 24}


@pytest.mark.parametrize(
    ("form", "nonbank", "difference", "table_6"),
    [
        (LINEAR, 38.48, -26.28, (38.5, 12.2)),
        (LINEAR, 62.63, -26.55, (62.6, 36.1)),
        (MULTIPLICATIVE, 2.395, -1.821, (11.0, 1.8)),
        (MULTIPLICATIVE, 4.388, -0.0593, (80.5, 75.8)),  # Table 6 prints 75.9
        (MULTIPLICATIVE, 3.348, -2.070, (28.4, 3.6)),  # Table 6 prints 28.6, which is exp(3.353)
        (RISK_NEUTRAL, 3.319, -1.748, (27.6, 4.8)),
        (RISK_NEUTRAL, 3.086, -1.108, (21.9, 7.2)),
    ],
)
def test_the_papers_coefficients_give_its_loss_rates(form, nonbank, difference, table_6):
    found = form.loss_percent(nonbank), form.loss_percent(nonbank + difference)
    assert found == pytest.approx(table_6, abs=0.05)


def test_a_panel_made_from_table_4_gives_table_6():
    found = regress(simulated_panel(MULTIPLICATIVE, noise=1e-4, **SMALL), MULTIPLICATIVE)
    assert found.coefficients["nonbank"]["constant"].value == pytest.approx(2.395, abs=5e-4)
    assert found.differences["constant"].value == pytest.approx(-1.821, abs=5e-4)
    assert [round(100 * found.lgd[kind].value, 1) for kind in ("nonbank", "bank")] == [11.0, 1.8]


@pytest.mark.parametrize("form", FORMS, ids=lambda form: form.id)
def test_known_coefficients_come_back_from_a_ragged_panel_of_the_papers_size(form):
    found = regress(simulated_panel(form).sample(frac=0.9, random_state=1), form)
    assert found.firms == {"nonbank": 167, "bank": 46}
    assert not found.dropped
    for kind, truth in PAPER_CALM[form.id].items():
        for term, estimate in found.coefficients[kind].items():
            assert abs(estimate.value - truth[term]) < 3.5 * estimate.standard_error, (kind, term)
        loss = form.loss_percent(truth[form.loss_term]) / 100
        assert found.lgd[kind].value == pytest.approx(loss, rel=0.15)
        assert found.lgd[kind].verdict == "precise"
    assert found.lgd_difference_p_value < 1e-6


def test_fixed_effects_and_their_jackknife_match_statsmodels_with_a_dummy_for_each_firm():
    panel = simulated_panel(LINEAR, **SMALL).sample(frac=0.8, random_state=2)
    found, oracle = regress(panel, LINEAR), {}
    for kind, rows in panel.groupby("kind"):
        terms, firms = list(found.coefficients[kind]), rows["firm"].nunique()

        def refit(rows, terms=terms):
            columns = rows[terms].join(pd.get_dummies(rows["firm"], dtype=float))
            return sm.OLS(rows["spread"], columns).fit().params[terms]

        values = refit(rows)
        without = pd.DataFrame([refit(rows[rows["firm"] != firm]) for firm in set(rows["firm"])])
        errors = np.sqrt((firms - 1) * ((without - values) ** 2).mean())
        ours = found.coefficients[kind].values()
        assert [c.value for c in ours] == pytest.approx(values.tolist(), rel=1e-8)
        assert [c.standard_error for c in ours] == pytest.approx(errors.tolist(), rel=1e-8)
        freedom = [c.degrees_of_freedom for c in ours]
        assert 4 <= min(freedom) < max(freedom) <= firms - 1
        p_values = 2 * stats.t.sf(abs(values / errors), freedom)
        assert [c.p_value for c in ours] == pytest.approx(p_values.tolist(), rel=1e-6)
        ends = stats.t.interval(0.95, freedom[0], values["pd"] / 100, errors["pd"] / 100)
        assert (found.lgd[kind].low, found.lgd[kind].high) == pytest.approx(ends)
        oracle[kind] = (values["pd"], errors["pd"] * np.sqrt(freedom[0] + 1), freedom[0] + 1)
    welch = stats.ttest_ind_from_stats(*oracle["bank"], *oracle["nonbank"], equal_var=False)
    assert found.lgd_difference_p_value == pytest.approx(welch.pvalue, rel=1e-6)


def test_random_effects_agree_with_a_mixed_model_in_the_papers_interaction_form():
    panel = simulated_panel(RISK_NEUTRAL, banks=30, nonbanks=60, months=12)
    found = regress(panel, RISK_NEUTRAL)
    shared = panel.assign(constant=1.0)[list(found.differences)]
    columns = shared.join(shared.mul(panel["kind"] == "bank", axis=0).add_prefix("bank "))
    mixed = sm.MixedLM(np.log(panel["spread"]), columns, panel["firm"]).fit()
    # Its variances come from likelihood and ours from moments, so the two are close, not equal.
    for term, estimate in found.differences.items():
        assert abs(estimate.value - mixed.params[f"bank {term}"]) < 0.1 * estimate.standard_error
    effects = {firm: effect.iloc[0] for firm, effect in mixed.random_effects.items()}
    assert found.firm_effects == pytest.approx(effects, abs=0.01)


def test_moving_a_regressors_origin_moves_an_intercepts_lgd_but_not_the_linear_one():
    panel = simulated_panel(MULTIPLICATIVE, **SMALL)
    moved = panel.assign(cds_index=panel["cds_index"] - 50)
    before, after = (regress(rows, MULTIPLICATIVE) for rows in (panel, moved))
    factor = np.exp(50 * before.coefficients["bank"]["cds_index"].value)
    assert after.lgd["bank"].value == pytest.approx(before.lgd["bank"].value * factor)
    linear = [regress(rows, LINEAR).lgd["bank"].value for rows in (panel, moved)]
    assert linear[0] == pytest.approx(linear[1])


def test_absent_and_collinear_regressors_are_dropped_by_name():
    panel = simulated_panel(LINEAR, **SMALL).drop(columns="swap_spread")
    panel["slope"] = 5 - 2 * panel["rate"]
    panel["stock_return"] = panel["stock_return"].where(panel["kind"] != "bank", 1.5)
    found = regress(panel, LINEAR)
    assert set(found.dropped) == {
        *(Dropped("swap_spread", kind, "absent") for kind in ("bank", "nonbank")),
        *(Dropped("slope", kind, "collinear") for kind in ("bank", "nonbank")),
        Dropped("stock_return", "bank", "collinear"),
    }
    assert "stock_return" in found.coefficients["nonbank"]
    assert "stock_return" not in found.differences


@pytest.mark.parametrize(
    ("size", "reason"),
    [
        ({"banks": 4, "nonbanks": 30}, "Banks: 4; non-banks: 30"),
        ({"nonbanks": 0, "banks": 40}, "Banks: 40; non-banks: 0"),
        ({"nonbanks": 14}, "Needs 25 firms"),
        ({"months": 5}, "Needs 6 months of non-banks, and there are 5"),
    ],
)
def test_too_small_a_panel_gets_a_reason(size, reason):
    for form in FORMS:
        with pytest.raises(NotEnoughDataError, match=reason):
            regress(simulated_panel(form, **SMALL | size), form)


def test_probabilities_stuck_at_a_floor_give_a_reason_except_where_they_are_not_used():
    panel = simulated_panel(RISK_NEUTRAL, **SMALL)
    panel.loc[(panel["kind"] == "bank") & (panel["firm"] > "F001"), "pd"] = 0.01
    for form in (LINEAR, MULTIPLICATIVE):
        with pytest.raises(NotEnoughDataError, match=r"5 banks whose default .* there are 2"):
            regress(panel, form)
    assert regress(panel, RISK_NEUTRAL).firms["bank"] == 10


def test_banks_of_nearly_one_leverage_leave_an_intercept_without_a_usable_lgd():
    panel = simulated_panel(RISK_NEUTRAL, **SMALL)
    banks = panel["kind"] == "bank"
    panel.loc[banks, "leverage"] = 92 + np.random.default_rng(0).normal(0, 0.2, banks.sum())
    found = regress(panel, RISK_NEUTRAL)
    assert not found.lgd["bank"].is_usable
    assert found.lgd["nonbank"].is_usable


def test_an_lgd_whose_interval_includes_zero_is_withheld_and_not_compared():
    panel = simulated_panel(LINEAR, **SMALL)
    banks = panel["kind"] == "bank"
    # Banks' own slopes differ so much that their mean, though positive, could be nothing.
    own = panel["firm"].str[1:].astype(int).map(lambda number: (-1) ** number * 30 + 5)
    found = regress(panel.assign(spread=panel["spread"] + banks * own * panel["pd"]), LINEAR)
    lgd = found.lgd["bank"]
    assert lgd.low < 0 < lgd.value
    assert (lgd.verdict, lgd.is_usable) == ("undetermined", False)
    assert found.lgd_difference_p_value is found.differences["pd"].p_value is None
    assert found.differences["rate"].p_value is not None


@pytest.mark.parametrize(("months", "period"), [([5], "2004-06"), ([5, 9, 15, 20], None)])
def test_the_month_or_the_firm_that_decides_an_lgd_is_named(months, period):
    panel = simulated_panel(LINEAR, **SMALL)
    assert regress(panel, LINEAR).lgd["bank"].decided_by is None
    distressed = panel.index[panel["firm"] == "F003"][months]
    panel.loc[distressed, ["pd", "spread"]] = 30, 1500
    row = regress(panel, LINEAR).lgd["bank"].decided_by
    rest = panel.drop(distressed) if period else panel[panel["firm"] != "F003"]
    assert (row.firm, row.period) == ("F003", period)
    assert row.without == pytest.approx(regress(rest, LINEAR).lgd["bank"].value)
