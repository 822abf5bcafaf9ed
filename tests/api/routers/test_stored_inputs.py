import io

import pandas as pd
import pytest

from bankrisk.fitting.engine import registry
from bankrisk.operations.estimates.selecting import COLUMNS
from bankrisk.quant.slopes.ratings import AGENCY_SERIES
from bankrisk.series import SERIES, is_stored_input
from tests.support.made_up import curve

EQUITY = """date,institution,share_price,market_cap_m
2024-01-02,ALPHA,10,1000
2024-01-03,ALPHA,11,1100
2024-01-02,BETA,20,4000
2024-01-02,GAMMA,30,9000
"""
RATES = """date,currency,tenor,rate_pct,kind
2024-01-02,USD,1M,5,zero
2024-01-02,USD,10Y,4,zero
2024-01-02,USD,10Y,9,par
2024-01-02,EUR,10Y,2,zero
"""


@pytest.fixture(scope="module")
def api(module_service):
    api = module_service
    api.load(EQUITY, name="equity.csv")
    api.load(RATES, name="rates.csv")
    api.load("date,vix\n2024-01-02,13.5\n", name="market.csv")
    api.load(curve("2024-01-02", "ALPHA", {"5Y": 100}))
    api.fit("hazard")
    api.before = api.now()
    api.load(EQUITY.replace(",11,1100", ",12,1200"), name="mended.csv")
    return api


def cells(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_an_input_comes_in_the_columns_of_estimates_traced_to_its_import(api):
    reply = api.http.get("/estimates?measure=market_cap&institution=alpha").json()
    assert cells(reply["data"], *COLUMNS) == [
        ("2024-01-02", "ALPHA", "market_cap", None, None, 1000, [], -1),
        ("2024-01-03", "ALPHA", "market_cap", None, None, 1200, [], -5),
    ]
    traced = {n: (i["file_name"], i["sources"]) for n, i in reply["meta"]["imports"].items()}
    assert traced == {"1": ("equity.csv", ["plain"]), "5": ("mended.csv", ["plain"])}


@pytest.mark.parametrize(("corrected", "price"), [(True, 12), (False, 11)])
def test_every_route_of_estimates_gives_it_now_and_as_of_before(api, corrected, price):
    query = {"measure": "share_price", "institution": "ALPHA"}
    query |= {} if corrected else {"as_of": api.before}
    assert cells(api.get("/estimates/latest", **query), "value") == [(price,)]
    assert api.get("/estimates/series", **query)[0]["values"] == [10, price]
    text = api.http.get("/estimates", params=query | {"format": "csv"}).text
    assert pd.read_csv(io.StringIO(text))["value"].tolist() == [10, price]
    compared = api.get("/estimates/comparison", **query)
    assert compared["lines"][0]["values"] == [10, price]
    assert compared["peers"]["median"][0] == 20


def test_inputs_and_estimates_come_together_in_order_and_by_pages(api):
    query = {"measure": "share_price,cds_spread,vix", "institution": "all"}
    whole = api.get("/estimates", **query)
    assert [row["measure"] for row in whole] == ["cds_spread", *["share_price"] * 4, "vix"]
    assert api.get("/estimates/latest", **query) == whole[:1] + whole[2:]
    paged, cursor = [], {}
    while cursor.get("cursor", True):
        reply = api.http.get("/estimates", params=query | cursor | {"limit": 2}).json()
        paged, cursor = paged + reply["data"], {"cursor": reply["meta"]["next_cursor"]}
    assert paged == whole


def test_a_query_without_a_measure_gives_estimates_only(api):
    assert not any(is_stored_input(row["measure"]) for row in api.get("/estimates"))


def test_rates_are_each_currencys_fullest_curve(api):
    reply = api.http.get("/estimates/latest?measure=rates").json()
    assert cells(reply["data"], "measure", "institution", "horizon", "value") == [
        ("rates_eur", "all", 10, 0.02),
        ("rates_usd", "all", 0.083333, 0.05),
        ("rates_usd", "all", 10, 0.04),
    ]
    assert "plain zero" in reply["meta"]["imports"]["2"]["sources"]
    assert api.get("/estimates/series", measure="rates_usd", horizon=1 / 12)[0]["values"] == [0.05]


def test_where_sources_overlap_the_later_import_stands(service):
    service.load("date,vix\n2024-01-02,13\n2024-01-03,14\n")
    service.load("DATE,VIXCLS\n2024-01-03,15\n")
    assert service.get("/estimates/series", measure="vix")[0]["values"] == [13, 15]


def test_a_gap_is_explained_and_polling_is_refused(api):
    def warnings(query):
        return api.http.get(f"/estimates?{query}").json()["warnings"]

    assert warnings("measure=assets") == ["Assets: none has been imported for this selection."]
    assert "name no institution" in warnings("measure=vix&institution=ALPHA")[0]
    assert api.http.get("/estimates?measure=assets&updated_after=2020-01-01").status_code == 422
    assert api.http.post("/jobs", json={"models": ["assets"], "full": True}).status_code == 404


def test_the_catalogue_lists_every_input_under_a_name_of_its_own(api):
    listed = {m["id"]: m for m in api.get("/measures") if m["model"] == "inputs"}
    assert listed.keys() == {*SERIES, "rates_eur", "rates_usd"} >= set(AGENCY_SERIES.values())
    assert not listed.keys() & {*registry.measures(), *registry.models()}
    assert listed["assets"]["unit"].startswith("millions")
    assert api.get(f"/methods/{listed['assets']['method']}")["title"] == "Stored inputs"
