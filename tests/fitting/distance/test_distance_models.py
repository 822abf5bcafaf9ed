"""The four curve models and the common distance, from made-up files to the API."""

import io

import numpy as np
import pandas as pd
import pytest

from bankrisk.demo import market
from bankrisk.demo.parts import cds
from bankrisk.fitting.distance import quoted_rates
from bankrisk.fitting.engine.contract import Window
from tests.support.made_up import cds_history, curve

DAY = "2020-06-17"


def distance_fit(service, institution="ALPHA"):
    return service.get("/fits", model="distance", institution=institution, latest=True)[0]


def histories(service, **query):
    found = service.get("/curve-models/history", institution="alpha", **query)
    return {entry["model"]: entry for entry in found}


@pytest.fixture(scope="module")
def fitted(module_service):
    quotes = cds_history()
    module_service.load(quotes)
    junior = quotes[(quotes["institution"] == "ALPHA") & (quotes["tenor"] == "5Y")]
    module_service.load(junior.assign(tier="sub", spread_bp=junior["spread_bp"] * 4 / 3))
    module_service.fit("comovement")
    return module_service


def test_the_calibration_holds_four_models_their_tests_and_both_tiers(fitted):
    diagnostics = distance_fit(fitted)["calibration_diagnostics"]
    assert set(diagnostics["models"]) == {"df", "black_cox", "cir", "ols"}
    tests = sorted(test["test"] for test in diagnostics["comparisons"])
    assert tests == ["schwarz"] * 2 + ["vuong"] * 4
    contracts = [("senior", years) for years in (1, 2, 3, 5, 7, 10)] + [("subordinated", 5)]
    for table in (diagnostics["summary_statistics"], diagnostics["models"]["cir"]["tenor_errors"]):
        assert [(row["tier"], row["horizon"]) for row in table] == contracts

    rates = fitted.estimates("default_rate", institution="ALPHA", tier="senior", horizon=3)
    month_ends = rates.groupby(rates["date"].str[:7])["value"].last()
    assert diagnostics["summary_statistics"][2]["mean"] == pytest.approx(month_ends.mean())


def test_each_model_s_history_agrees_with_the_stored_estimates_and_with_its_curves(fitted):
    found = histories(fitted)
    for measure, column in (("distance_to_default", "states"), ("instant_hazard", "hazards")):
        assert (
            found["df"][column] == fitted.estimates(measure, institution="ALPHA")["value"].tolist()
        )
    weights = distance_fit(fitted)["parameters"]["weights"]
    for model, history in found.items():
        # OLS takes the market's component as its state; the others are solved to match it.
        matched = history["states"] if model == "ols" else np.dot(history["fitted"], weights)
        assert matched == pytest.approx(np.dot(history["market"], weights))
        query = {"institution": "ALPHA", "model": model, "state": history["states"][150]}
        (at_state,) = fitted.get("/curve-models/curves", **query)
        assert at_state["rates"] == pytest.approx(history["fitted"][150])


def test_a_history_downloads_as_csv(fitted):
    query = {"institution": "alpha", "start": DAY, "end": DAY, "format": "csv"}
    rows = pd.read_csv(io.StringIO(fitted.http.get("/curve-models/history", params=query).text))
    found = histories(fitted, start=DAY, end=DAY)
    assert rows["model"].tolist() == list(found)
    assert rows["fitted_5y"].tolist() == pytest.approx([h["fitted"][0][3] for h in found.values()])
    assert histories(fitted, end="1999-01-01") == {}


@pytest.mark.parametrize(
    "query", [{"state": 1e-300}, {"state": "nan"}, {}, {"state": 2, "horizon": 0}, {"model": "x"}]
)
def test_a_meaningless_curve_is_refused(fitted, query):
    response = fitted.http.get("/curve-models/curves", params={"institution": "ALPHA", **query})
    assert response.status_code == 422


def test_the_common_distance_is_the_first_component_and_a_short_var_gets_a_reason(fitted):
    distances = fitted.estimates("distance_to_default")
    distances = distances.pivot(index="date", columns="institution", values="value")
    month_ends = distances.groupby(distances.index.str[:7]).tail(1)
    variances, vectors = np.linalg.eigh(month_ends.cov())
    loadings = np.abs(vectors[:, -1])
    expected = (
        month_ends.mean().mean() + (distances - month_ends.mean()) @ loadings * loadings.mean()
    )
    assert fitted.estimates("common_distance")["value"].tolist() == pytest.approx(list(expected))
    diagnostics = fitted.get("/fits", model="comovement")[0]["calibration_diagnostics"]
    assert diagnostics["variance_explained"] == pytest.approx(variances[-1] / variances.sum())
    assert "24 month-ends" in diagnostics["var"]["reason"]


def test_a_new_day_reads_and_writes_only_itself(service, monkeypatch):
    service.load(cds_history())
    service.fit("comovement", "peer_distance")
    windows, read = [], quoted_rates.read
    monkeypatch.setattr(quoted_rates, "read", lambda *a: windows.append(a[3:]) or read(*a))
    new_day = cds_history(days=321).tail(18)
    service.load(new_day[new_day["institution"] != "GAMMA"])
    fits = {fit["model"]: fit for fit in service.fit("comovement", "peer_distance")}
    day = new_day["date"].max().date()
    assert windows == [(Window(day, day),)] * 2
    assert (fits["distance"]["rows_written"], fits["comovement"]["rows_written"]) == (4, 1)
    assert fits["peer_distance"]["rows_written"] == 2
    assert service.get("/estimates/latest", measure="common_distance")[0]["flags"] == [
        "partial_group"
    ]


def test_a_change_on_days_without_a_senior_curve_or_after_an_exit_is_harmless(service):
    service.load(cds_history())
    service.load("institution,name,exited_on\nBETA,Beta,2021-03-24\n")
    service.fit("comovement")
    service.load(curve("2021-04-01", "ALPHA", {"5Y": 90}, tier="sub"))
    service.load(curve("2021-04-01", "BETA", {"5Y": 900}))
    fits = {(f["model"], f["institution"]): f for f in service.fit("comovement")}
    assert ("distance", "ALPHA") not in fits, "a fit that changes nothing leaves no record"
    quiet = fits["comovement", "all"]
    assert (quiet["status"], quiet["rows_written"]) == ("fitted", 0)


def test_a_correction_renews_the_calibration_only_if_it_is_inside_the_sample(service):
    service.load(cds_history(["ALPHA"]))
    service.fit("distance")
    first, before, then = distance_fit(service)["id"], histories(service), service.now()
    service.load(cds_history(["ALPHA"], days=321).tail(6))
    service.fit("distance")
    service.load(curve("2021-03-24", "ALPHA", {"5Y": 70}))
    service.fit("distance")
    corrected = distance_fit(service)
    assert (corrected["calibration_id"], corrected["rows_written"]) == (first, 4)

    service.load(curve("2020-01-31", "ALPHA", {"5Y": 70}))
    service.fit("distance")
    assert distance_fit(service)["calibration_id"] > first
    assert histories(service) != before
    assert histories(service, as_of=then) == before


def test_only_quoted_tenors_count_and_one_quote_is_enough_once_calibrated(service):
    quotes = cds_history(["ALPHA"])
    service.load(quotes[quotes["tenor"].isin(["1Y", "5Y", "10Y"])])
    service.load(curve("2021-03-29", "ALPHA", {"5Y": 70}))
    service.load(curve("2021-03-30", "ALPHA", {"4Y": 70}))
    service.fit("distance")
    fit = distance_fit(service)
    errors = fit["calibration_diagnostics"]["models"]["df"]["tenor_errors"]
    assert [error["horizon"] for error in errors] == [1, 5, 10]
    assert fit["calibrated_through"] == "2021-03-23"
    (last,) = service.get("/estimates/latest", measure="distance_to_default")
    assert (last["date"], last["flags"]) == ("2021-03-29", ["assumed_rate", "partial_curve"])
    (note,) = service.get("/day-notes", institution="ALPHA", model="distance")
    assert (note["date"], note["reason"][:20]) == ("2021-03-30", "Needs a senior quote")


def test_one_tenor_or_a_short_history_gets_default_probabilities_and_a_reason(service):
    quotes = cds_history(["ALPHA"])
    service.load(pd.concat([quotes[quotes["tenor"] == "5Y"], cds_history(["BETA"], days=100)]))
    service.fit("comovement")
    for bank, reason in (("ALPHA", "has only 5Y"), ("BETA", "this history has 5.")):
        assert service.get("/estimates/latest", measure="cds_pd", institution=bank, horizon=5)
        assert reason in distance_fit(service, bank)["reason"]
        response = service.http.get("/curve-models/history", params={"institution": bank})
        assert response.status_code == 404
        assert reason in response.json()["detail"]
    assert "two banks" in service.get("/fits", model="comovement")[0]["reason"]


def test_simulated_spreads_give_their_parameters_back(service, monkeypatch):
    """Quotes priced from known parameters, with noise, through the bootstrap and the fit."""
    monkeypatch.setattr(cds, "_SURPRISE_HAZARD", 0.0)
    story = market.simulate(pd.Timestamp("2024-06-28").date())
    quotes = cds.files(story)["cds"]
    service.load(quotes[quotes["institution"] == "HOLB"])
    service.fit("distance")
    fit = distance_fit(service, "HOLB")
    column = market.BANKS.index(market.RESCUED)
    errors = fit["calibration_diagnostics"]["models"]["df"]["standard_errors"]
    for name, truth, widest in (("drift", -0.04, 0.05), ("lag", 2.0 + 0.1 * column, 0.5)):
        assert errors[name] < widest
        assert fit["parameters"][name] == pytest.approx(truth, abs=2 * errors[name])
    distances = service.estimates("distance_to_default")["value"]
    assert np.corrcoef(distances, story.distances[:, column])[0, 1] > 0.999
