import io

import pandas as pd
import pytest

from tests.support.made_up import cds_history, curve

PD = {"measure": "cds_pd"}


@pytest.fixture(scope="module")
def api(module_service):
    module_service.load(cds_history(["Citigroup Inc.", "Beta, Gamma & Co"], days=30))
    module_service.load(curve("2020-01-15", "Allstate", {"5Y": 40}))
    module_service.load(curve("2020-01-15", "C", {"5Y": 150}, tier="sub"))
    module_service.fit("distance", "systemic_cds")
    return module_service


def test_a_reply_has_the_envelope_the_columns_and_its_fits(api):
    reply = api.http.get("/estimates", params=PD | {"institution": "citi", "limit": 1}).json()
    assert list(reply) == ["data", "meta", "warnings"]
    (row,) = reply["data"]
    assert ",".join(row) == "date,institution,measure,tier,horizon,value,flags,fit_id"
    assert list(row.values())[:5] == ["2020-01-01", "C", "cds_pd", "senior", 1]
    assert reply["meta"]["fits"][str(row["fit_id"])]["model"] == "hazard"
    fit = api.get(f"/fits/{row['fit_id']}")
    assert (fit["settings"]["senior_recovery"], fit["diagnostics"]["import_ids"]) == (0.4, [1, 3])


@pytest.mark.parametrize("filters", [{}, {"horizon": 5}, {"horizon": "1,10"}])
def test_pages_of_any_size_join_up_exactly(api, filters):
    query = {"measure": "cds_pd,systemic_index_cds", "start": "2020-01-13", "end": "2020-01-17"}
    whole = api.get("/estimates", **query | filters)
    rows, page = [], query | filters | {"limit": 4}
    while True:
        reply = api.http.get("/estimates", params=page).json()
        rows += reply["data"]
        if not reply["meta"]["next_cursor"]:
            break
        page["cursor"] = reply["meta"]["next_cursor"]
    assert len(whole) > 8
    assert rows == whole


def test_csv_and_series_hold_the_same_numbers_as_json(api):
    rows = api.estimates("cds_pd")
    for request in (
        {"params": PD | {"format": "csv"}},
        {"params": PD, "headers": {"accept": "text/csv"}},
    ):
        text = io.StringIO(api.http.get("/estimates", **request).text)
        table = pd.read_csv(text)
        assert table["value"].tolist() == rows["value"].tolist()
        assert table["flags"].tolist() == rows["flags"].str.join(";").tolist()
    (series,) = api.get("/estimates/series", **PD, institution="C", horizon=5, tier="senior")
    same = rows.query("institution == 'C' and horizon == 5 and tier == 'senior'")
    assert (series["dates"], series["values"]) == (same["date"].tolist(), same["value"].tolist())


def test_latest_gives_each_series_its_own_last_date(api):
    rows = api.get("/estimates/latest", measure="cds_spread", horizon=5)
    assert [(row["institution"], row["tier"], row["date"]) for row in rows] == [
        ("ALL", "senior", "2020-01-15"),
        ("BETA-GAMMA-CO", "senior", "2020-02-11"),
        ("C", "senior", "2020-02-11"),
        ("C", "subordinated", "2020-01-15"),
    ]
    as_csv = api.http.get("/estimates/latest?measure=cds_spread&horizon=5&format=csv").text
    assert pd.read_csv(io.StringIO(as_csv))["value"].tolist() == [row["value"] for row in rows]
    sunday = api.get("/estimates/latest", measure="systemic_index_cds", end="2020-02-02")
    assert [(row["institution"], row["date"]) for row in sunday] == [("all", "2020-01-31")]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        (["CITIGROUP"], {"C"}),
        (["c,allstate"], {"C", "ALL"}),
        (["beta, gamma & co", "c"], {"BETA-GAMMA-CO", "C"}),
        (["ALL"], {"ALL"}),
        (["all"], {"all", "BETA-GAMMA-CO", "C"}),
    ],
)
def test_institutions_are_named_by_any_alias_or_by_group(api, names, expected):
    rows = api.get("/estimates/latest", measure=["cds_pd", "systemic_index_cds"], institution=names)
    assert {row["institution"] for row in rows} == expected


def test_a_missing_estimate_comes_with_its_reason(api):
    query = {"measure": "distance_to_default", "institution": "C"}
    reply = api.http.get("/estimates/latest", params=query).json()
    assert reply["data"] == []
    assert "12 month" in reply["warnings"][0]


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/estimates?measure=nope", 404, "The measures are"),
        ("/estimates?institution=Citigrup", 404, "Did you mean 'Citigroup'"),
        ("/estimates?institution=%00", 404, "No institution"),
        ("/estimates?institution=';DROP TABLE fits;--", 404, "No institution"),
        ("/estimates?as_of=yesterday", 422, "is not a date or time"),
        ("/estimates?start=2021-01-01&end=2020-01-01", 422, "is after"),
        ("/estimates?horizon=nan", 422, "finite"),
        ("/estimates?cursor=abc", 422, "cursor"),
        ("/estimates?group=nope", 404, "The groups are"),
        ("/fits/99999", 404, "no fit"),
        ("/jobs/99999999999999", 422, "less than"),
        ("/nope", 404, "Not Found"),
    ],
)
def test_errors_are_problem_details(api, path, status, words):
    response = api.http.get(path)
    assert (response.status_code, response.json()["status"]) == (status, status)
    assert response.headers["content-type"] == "application/problem+json"
    assert words in response.json()["detail"]


def test_the_catalogue_describes_a_measure_and_leads_to_its_method(api):
    distance = next(m for m in api.get("/measures") if m["id"] == "distance_to_default")
    assert (distance["worse"], distance["basis"]) == ("lower", "risk-neutral")
    assert api.get(f"/methods/{distance['method']}")["markdown"].startswith("# ")
    assert "/api/v1/estimates/latest" in api.http.get("/openapi.json").json()["paths"]


def test_a_quote_converts_to_an_upfront_and_back(api):
    contract = {"date": "2024-05-07", "tenor": 5, "coupon": 0.05}
    there = api.get("/cds/conversion", **contract, spread=0.08)
    assert (there["maturity"], there["flags"]) == ("2029-06-20", ["assumed_rate"])
    assert there["accrued"] == pytest.approx(0.05 * 49 / 360)
    back = api.get("/cds/conversion", **contract, upfront=there["upfront"])
    assert back["spread"] == pytest.approx(0.08)
    assert api.http.get("/cds/conversion", params=contract | {"upfront": 0.9}).status_code == 422
