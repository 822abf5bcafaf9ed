from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from bankrisk.quant.premium.components import components
from bankrisk.quant.premium.forms import LINEAR, MULTIPLICATIVE, RISK_NEUTRAL
from bankrisk.quant.premium.periods import decompose
from bankrisk.quant.premium.results import LossRate
from bankrisk.quant.premium.simulation import simulated_panel

SMALL = {"banks": 10, "nonbanks": 20, "months": 27}
BREAKS = [date(2006, 1, 1), date(2005, 1, 1), date(1990, 1, 1)]


def by_kind(panel, bank, nonbank):
    return np.where(panel["kind"] == "bank", bank, nonbank)


@pytest.fixture(scope="module")
def crisis():
    """Losses double in 2005. The last period has three months."""
    panel = simulated_panel(LINEAR, noise=0.01, **SMALL)
    lgd = by_kind(panel, 12.2, 38.48)
    doubled = (panel["month"].dt.year == 2005).to_numpy()
    panel["spread"] += doubled * lgd * panel["pd"]
    panel["truth"] = (1 + doubled) * lgd * panel["pd"] / 1e4
    return panel, decompose(panel, BREAKS)


def test_each_sub_period_has_its_own_lgd_and_a_short_one_a_reason(crisis):
    calm, stressed, short = crisis[1].periods
    assert (stressed.first, stressed.last) == (date(2005, 1, 1), date(2005, 12, 1))
    losses = [period.regressions["linear"].lgd["bank"].value for period in (calm, stressed)]
    assert losses == pytest.approx([0.122, 0.244], rel=0.005)
    assert not short.regressions
    assert "there are 3" in short.reasons["linear"]


def test_loss_and_premium_add_up_to_the_spread_and_a_short_period_uses_the_whole(crisis):
    panel, found = crisis
    parts = components(panel, found, BREAKS)
    loss, short = parts["expected_loss"], (panel["month"].dt.year == 2006).to_numpy()
    np.testing.assert_allclose(loss.values[~short], panel["truth"][~short], rtol=0.005)
    np.testing.assert_array_equal(loss.whole_sample, short)
    np.testing.assert_allclose(loss.values + parts["risk_premium"].values, panel["spread"] / 1e4)
    np.testing.assert_allclose(parts["default_share"].values * panel["spread"], 1e4 * loss.values)


def test_a_spread_that_is_all_expected_loss_has_no_premium_and_no_price_of_risk():
    panel = simulated_panel(LINEAR, **SMALL)
    rounding = 1 + 1e-7 * np.random.default_rng(0).standard_normal(len(panel))
    panel["spread"] = by_kind(panel, 30, 60) * panel["pd"] * rounding
    parts = components(panel, decompose(panel))
    np.testing.assert_allclose(parts["default_share"].values, 1, atol=1e-5)
    np.testing.assert_allclose(parts["price_of_default_risk"].values, 0, atol=1e-5)


def test_the_price_of_default_risk_uses_the_adjusted_probability():
    panel = simulated_panel(MULTIPLICATIVE, noise=1e-5, **SMALL)
    loss = np.exp(by_kind(panel, 0.574, 2.395)) * panel["pd"] ** by_kind(panel, 0.04856, 0.0407)
    parts = {name: part.values for name, part in components(panel, decompose(panel)).items()}
    np.testing.assert_allclose(1 + parts["price_of_default_risk"], panel["spread"] / loss, 1e-3)
    np.testing.assert_allclose(parts["multiplicative_expected_loss"], loss / 1e4, 1e-3)
    np.testing.assert_allclose(parts["multiplicative_default_share"], loss / panel["spread"], 1e-3)


def test_a_loss_above_the_spread_is_marked_and_has_no_share(crisis):
    panel, found = crisis
    rescued = panel.assign(pd=panel["pd"].mask(panel.index == 3, 35.0))
    parts = components(rescued, found, BREAKS)
    assert np.flatnonzero(np.isnan(parts["default_share"].values)).tolist() == [3]
    assert np.flatnonzero(parts["risk_premium"].above_spread).tolist() == [3]
    assert parts["risk_premium"].values[3] < 0


def test_risk_aversion_is_the_implied_probability_with_its_firm_effect_less_the_physical():
    panel = simulated_panel(RISK_NEUTRAL, noise=1e-5, **SMALL)
    # Effects that no regressor can absorb: each firm has a twin with the opposite one.
    twins = panel.assign(firm=panel["firm"] + "'", spread=panel["spread"] / 1.3)
    panel = pd.concat([panel.assign(spread=panel["spread"] * 1.3), twins])
    implied = panel["spread"] / np.exp(by_kind(panel, 0.22, 2.158))
    aversion = components(panel, decompose(panel))["risk_aversion"]
    possible = implied.where(implied <= 100)
    np.testing.assert_allclose(100 * aversion.values + panel["pd"], possible, rtol=1e-3)


def test_an_unusable_lgd_gives_no_values_but_risk_aversion_borrows_the_linear_one(crisis):
    panel, found = crisis
    whole, unknown = found.whole, LossRate(0.01, 0.0001, 1.0, "undetermined")
    linear = whole.regressions["linear"]
    spoilt = {
        form: replace(regression, lgd=regression.lgd | {"bank": unknown})
        for form, regression in whole.regressions.items()
    }
    whole = replace(whole, regressions=spoilt | {"linear": linear})
    parts = components(panel, replace(found, whole=whole, periods=[]))
    banks = (panel["kind"] == "bank").to_numpy()
    assert np.isnan(parts["price_of_default_risk"].values[banks]).all()
    aversion = parts["risk_aversion"]
    assert aversion.borrowed[banks].all()
    fitted_spread = (100 * aversion.values + panel["pd"]) * 100 * linear.lgd["bank"].value
    assert np.log(fitted_spread / panel["spread"])[banks].mean() == pytest.approx(0, abs=0.005)
