"""SRISK, ΔCoVaR, absorption and joint distress, on a simulated one-factor market."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from tests.support.panels import BANKS, DATES, as_quotes, day, spreads_bp, wide

MODELS = ("srisk", "contagion", "joint_distress")
BETAS = np.array([0.6, 0.9, 1.2, 1.5, 1.8])
MARKET_VOLATILITY, OWN_VOLATILITY = 0.01, 0.005
CAP, LIABILITIES = 1000.0, 9000.0


def load_market(service, days):
    noise = np.random.default_rng(3).normal(size=(len(DATES), 6))
    market = MARKET_VOLATILITY * noise[:, 0]
    returns = market[:, None] * BETAS + OWN_VOLATILITY * noise[:, 1:]
    prices = as_quotes(pd.DataFrame(50 * np.exp(returns.cumsum(axis=0)), DATES, BANKS)[:days])
    prices = prices.drop(columns="tenor").rename(columns={"spread_bp": "share_price"})
    service.load(prices.assign(market_cap_m=CAP))
    service.load(pd.DataFrame({"date": DATES, "market_index": np.exp(market.cumsum())})[:days])
    for end in ("2018-06-30", "2019-06-30"):
        service.load(
            pd.DataFrame({"date": end, "institution": BANKS, "liabilities_m": LIABILITIES})
        )
    service.load(as_quotes(spreads_bp()[:days]))


@pytest.fixture(scope="module")
def fitted(module_service):
    load_market(module_service, len(DATES))
    module_service.fit(*MODELS)
    return module_service


def test_srisk_recovers_the_betas_and_follows_any_stress(fitted):
    beta = wide(fitted, "market_beta")[list(BANKS)]
    np.testing.assert_allclose(beta.mean(), BETAS, atol=0.07)
    stored = wide(fitted, "srisk")[list(BANKS)]
    assert stored.index[0] == pd.Timestamp("2018-09-28")  # 90 days after the first balance sheet
    expected = 0.08 * LIABILITIES - 0.92 * CAP * 0.6 ** beta.loc[stored.index]
    np.testing.assert_allclose(stored, expected, atol=1e-5)

    standing = fitted.get("/srisk", date=day(400))
    assert standing["total"] == pytest.approx(stored.loc[DATES[400]].clip(lower=0).sum())
    assert standing["banks"][0]["institution"] == "OMEGA"
    calm = fitted.get("/srisk", market_fall=0, capital_ratio=0.1)
    assert [bank["srisk"] for bank in calm["banks"]] == pytest.approx([0] * 5, abs=1e-9)
    assert fitted.get("/srisk", date=day(5))["banks"] == []
    assert fitted.http.get("/srisk", params={"market_fall": 40}).status_code == 422


def test_covar_and_absorption_are_near_their_gaussian_closed_forms(fitted):
    covariance = MARKET_VOLATILITY**2 * np.outer(BETAS, BETAS) + OWN_VOLATILITY**2 * np.eye(5)
    with_others = (covariance.sum(axis=1) - np.diag(covariance)) / 4
    expected = norm.ppf(0.95) * with_others / np.sqrt(np.diag(covariance))
    np.testing.assert_allclose(wide(fitted, "delta_covar")[list(BANKS)].iloc[-1], expected, 0.2)
    share = np.linalg.eigvalsh(covariance)[-1] / np.trace(covariance)
    assert wide(fitted, "absorption_ratio")["all"].mean() == pytest.approx(share, abs=0.02)


def test_the_matrix_obeys_bayes_and_agrees_with_the_stored_history(fitted):
    matrix = fitted.get("/distress-matrix", date=day(470))
    pods, together = np.array(matrix["pods"]), np.array(matrix["conditional"]) * matrix["pods"]
    quoted = wide(fitted, "cds_pd", horizon=1).loc[DATES[470], matrix["institutions"]]
    assert pods.tolist() == quoted.tolist()
    np.testing.assert_allclose(together, together.T, atol=0.01 * pods.max())
    # Those who default alone, and the days of two or more, make up "at least one".
    alone = pods @ (1 - np.array(matrix["any_other_given"]))
    two, expected = (
        wide(fitted, measure).loc[DATES[470], "all"]
        for measure in ("joint_distress", "expected_distressed")
    )
    assert pods.sum() / (alone + two) == pytest.approx(expected, rel=0.02)
    assert fitted.get("/distress-matrix", date="2000-01-01") is None


def test_new_days_are_appended_and_rewrite_nothing(service):
    load_market(service, 555)
    service.fit(*MODELS)
    load_market(service, 560)
    fits = [fit for fit in service.fit(*MODELS) if fit["model"] in MODELS]
    assert {(fit["first_date"], fit["last_date"]) for fit in fits} == {(day(555), day(559))}
    assert service.fit("contagion", full=True)[0]["rows_written"] == 0


def test_a_share_that_trades_only_after_its_banks_exit_does_not_change_the_weights(service):
    load_market(service, 300)
    service.load(f"date,institution,share_price\n{day(290)},Gone,1\n{day(291)},Gone,2\n")
    assert service.fit("contagion")[0]["diagnostics"]["system_weights"] == "equal"
    assert service.http.patch("/institutions/GONE", json={"exited_on": day(290)}).is_success
    assert service.fit("contagion")[0]["diagnostics"]["system_weights"] == "market capitalisation"


def test_new_days_equal_a_full_fit_after_an_old_split_and_when_the_weights_change(service):
    dates = pd.bdate_range("2018-01-01", periods=700)
    logs = 0.01 * np.random.default_rng(0).normal(size=(700, 3)).cumsum(axis=0)
    wide = pd.DataFrame(50 * np.exp(logs), dates, ["A", "B", "C"])
    rows = wide.rename_axis(index="date", columns="institution").stack().rename("share_price")
    rows = rows.reset_index().eval("market_cap_m = 100 * share_price")
    rows.loc[(rows["institution"] == "A") & (rows["date"] >= dates[20]), "share_price"] /= 3
    rows.loc[(rows["institution"] == "C") & (rows["date"] < dates[695]), "market_cap_m"] = None
    for end, weights in ((690, "equal"), (694, "equal"), (699, "market capitalisation")):
        service.load(rows[rows["date"] <= dates[end]])
        assert service.fit("contagion")[0]["diagnostics"]["system_weights"] == weights
        assert service.fit("contagion", full=True)[0]["rows_written"] == 0


@pytest.mark.parametrize("spacing", ["W-SUN", "QE"])
def test_a_bank_whose_caps_are_rare_or_off_trading_days_keeps_its_weight(service, spacing):
    dates = pd.bdate_range("2018-01-01", periods=400)
    logs = 0.01 * np.random.default_rng(0).normal(size=(400, 3)).cumsum(axis=0)
    prices = pd.DataFrame(50 * np.exp(logs), dates, ["A", "B", "C"])
    rows = prices.rename_axis(index="date", columns="institution").stack().rename("share_price")
    rows = rows.reset_index()
    service.load(rows.assign(market_cap_m=np.where(rows["institution"] == "C", np.nan, CAP)))
    rare = pd.date_range("2017-12-31", dates[-1], freq=spacing)
    service.load(pd.DataFrame({"date": rare, "institution": "C", "market_cap_m": 5 * CAP}))
    service.fit("contagion")
    with_rare_caps = wide(service, "delta_covar")
    assert with_rare_caps.notna().all(axis=None)
    service.load(pd.DataFrame({"date": dates, "institution": "C", "market_cap_m": 5 * CAP}))
    service.fit("contagion")
    pd.testing.assert_frame_equal(with_rare_caps, wide(service, "delta_covar"))


def test_without_shares_each_model_names_what_is_missing(service):
    service.load(as_quotes(spreads_bp()[:60]))
    fits = {fit["model"]: fit for fit in service.fit(*MODELS)}
    assert "share_price" in fits["srisk"]["reason"]
    assert "share_price" in fits["contagion"]["reason"]
    assert fits["joint_distress"]["diagnostics"]["basis"] == "changes in CDS"
