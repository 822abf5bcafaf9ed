"""The premium decomposition from files to the REST API, on a simulated panel."""

import numpy as np
import pandas as pd
import pytest

from bankrisk.quant.premium.forms import LINEAR
from bankrisk.quant.premium.simulation import simulated_panel

LGD = {"bank": 0.3, "nonbank": 0.6}


def made_up_panel():
    rows = simulated_panel(LINEAR, banks=7, nonbanks=20, months=15)
    noise = np.random.default_rng(0).normal(40, 0.01, len(rows))
    return rows.assign(
        institution=rows["firm"],
        date=rows["month"] + pd.Timedelta(days=13),
        tenor="5Y",
        edf_pct=rows["pd"],
        spread_bp=100 * rows["kind"].map(LGD) * rows["pd"] + noise,
    )


PANEL = made_up_panel()
HISTORY, NEW_MONTH = PANEL[PANEL["month"] < "2005-03"], PANEL[PANEL["month"] >= "2005-03"]
FIRMS = PANEL[["institution", "kind"]].drop_duplicates().assign(name=PANEL["firm"])
QUOTES, EDFS = ["date", "institution", "tenor", "spread_bp"], ["date", "institution", "edf_pct"]


def fit(service, group="all"):
    service.fit("premium")
    [found] = service.get("/fits", model="premium", institution=group, latest=True)
    return found


@pytest.fixture
def fitted(service):
    for frame in (FIRMS, HISTORY[QUOTES], HISTORY[EDFS]):
        service.load(frame)
    return fit(service)


def test_each_missing_input_is_named_until_the_lgds_come_back(service):
    service.load(FIRMS[FIRMS["kind"] == "bank"])
    assert "Banks: 7; non-banks: 0" in fit(service)["reason"]
    service.load(FIRMS)
    assert "with five-year spreads" in fit(service)["reason"]
    service.load(HISTORY[QUOTES])
    skipped = fit(service)
    assert "a default probability" in skipped["reason"]
    assert "EDFs" in skipped["reason"]
    assert service.estimates("expected_loss").empty

    service.load(HISTORY[EDFS])
    linear = fit(service)["parameters"]["whole"]["regressions"]["linear"]
    assert {kind: lgd["value"] for kind, lgd in linear["lgd"].items()} == pytest.approx(LGD, 1e-3)
    assert {"term": "swap_spread", "kind": "bank", "why": "absent"} in linear["dropped"]
    premia = service.estimates("risk_premium")
    assert len(premia) == len(HISTORY)
    np.testing.assert_allclose(premia["value"], 40e-4, atol=0.1e-4)
    assert not any(premia["flags"])
    assert len(service.get("/groups")[0]["members"]) == 7


def test_new_data_of_a_non_bank_touches_only_its_month(service, fitted):
    new = NEW_MONTH[NEW_MONTH["firm"] == "F020"]
    service.load(new[QUOTES])
    service.load(new[EDFS])
    update = fit(service)
    assert update["calibration_id"] == fitted["id"]
    assert (update["first_date"], update["last_date"]) == ("2005-03-14", "2005-03-14")

    service.load(new[QUOTES].assign(date="2005-03-15", spread_bp=200))
    assert fit(service)["calibration_id"] == fitted["id"]
    march = {"institution": "F020", "start": "2005-03-01"}
    parts = service.estimates(["expected_loss", "risk_premium"], **march)
    assert parts["date"].tolist() == ["2005-03-15"] * 2
    assert parts["value"].sum() == pytest.approx(0.02)


def test_sub_periods_are_settings_and_a_group_has_its_own_panel(service, fitted):
    assert fitted["parameters"]["periods"] == []
    for starts, status in (("2004-13", 422), ("soon", 422), ("2005-01, 2004-07", 200)):
        reply = service.http.patch("/models/premium/settings", json={"period_starts": starts})
        assert reply.status_code == status
    few = {"name": "Few", "members": ["F000", "F001"]}
    assert service.http.put("/groups/few", json=few).is_success
    periods = fit(service)["parameters"]["periods"]
    assert [period["first"] for period in periods] == ["2004-01-01", "2004-07-01", "2005-01-01"]
    assert "Needs 6 months" in periods[-1]["reasons"]["linear"]
    flags = service.estimates("expected_loss", institution="F000")["flags"].tolist()
    assert flags == [[]] * 12 + [["whole_sample"]] * 2
    assert "Banks: 2; non-banks: 20" in fit(service, "few")["reason"]


def test_a_quote_that_is_probably_wrong_is_split_and_flagged_but_steers_no_lgd(service, fitted):
    slip = HISTORY[(HISTORY["firm"] == "F002") & (HISTORY["month"] == "2005-02")]
    service.load(slip[QUOTES].assign(date="2005-02-15", spread_bp=100 * slip["spread_bp"]))
    service.fit("premium", full=True)
    linear = fit(service)["parameters"]["whole"]["regressions"]["linear"]
    assert linear["firm_months"] == len(HISTORY) - 1
    assert linear["lgd"]["bank"]["value"] == pytest.approx(LGD["bank"], 1e-3)
    assert service.estimates("risk_premium", institution="F002")["flags"].iloc[-1] == ["spike"]


def test_a_loss_rate_that_could_be_zero_has_no_figures_and_gives_no_split(service):
    is_bank = HISTORY["kind"] == "bank"
    own = HISTORY["firm"].str[1:].astype(int).map(lambda number: 20 * (-1) ** number - 10)
    quotes = HISTORY[QUOTES].assign(
        spread_bp=HISTORY["spread_bp"] + is_bank * (own * HISTORY["pd"] + 100)
    )
    for frame in (FIRMS, quotes, HISTORY[EDFS]):
        service.load(frame)
    linear = fit(service)["parameters"]["whole"]["regressions"]["linear"]
    assert linear["coefficients"]["bank"]["pd"]["value"] > 0
    assert linear["lgd"]["bank"] == dict.fromkeys(["value", "low", "high", "decided_by"]) | {
        "verdict": "undetermined"
    }
    assert linear["lgd_difference_p_value"] is None
    reply = service.http.get("/estimates?measure=risk_premium&institution=F000").json()
    assert "do not settle the loss given default" in reply["warnings"][0]

    service.load(NEW_MONTH[QUOTES])
    service.load(NEW_MONTH[EDFS])
    fit(service)
    split = service.estimates("default_share")
    assert set(split["institution"]) == set(HISTORY["firm"][~is_bank])
    assert split["date"].max() == "2005-03-14"
