import pandas as pd
import pytest

from tests.support.made_up import curve

JAN, FEB, MAR = "2024-01-31", "2024-02-29", "2024-03-28"


def quotes(*rows):
    return pd.concat([curve(day, bank, {"5Y": spread}) for day, bank, spread in rows])


def spreads(service, **query):
    if not query:
        service.fit("hazard")
    rows = service.get("/estimates", measure="cds_spread", **query)
    return {(row["institution"], row["date"], round(row["value"] * 1e4)) for row in rows}


def merge(service, duplicate, keeper):
    assert service.http.post(f"/institutions/{duplicate}/merge", json={"into": keeper}).is_success


def unmerge(service, name):
    response = service.http.post(f"/institutions/{name}/unmerge")
    assert response.is_success, response.text
    return response.json()


def directory(service):
    return [service.get(path) for path in ("/institutions", "/groups", "/watchlists", "/coverage")]


APART = {("ALPHA", JAN, 100), ("BETA", JAN, 200), ("BETA", FEB, 210)}


@pytest.fixture
def pair(service):
    service.load(quotes(*((day, bank, spread) for bank, day, spread in APART)))
    assert service.http.patch("/institutions/BETA", json={"add_aliases": ["Second"]}).is_success
    return service


def test_an_undone_merge_leaves_all_as_it_was_and_each_time_has_its_own_numbers(pair):
    for path, members in (
        ("/groups/one", ["BETA"]),
        ("/groups/both", ["ALPHA", "BETA"]),
        ("/groups/other", ["ALPHA"]),
        ("/watchlists/mine", ["BETA"]),
    ):
        assert pair.http.put(path, json={"name": "A list", "members": members}).is_success
    assert spreads(pair) == APART
    before, apart = directory(pair), pair.now()
    merge(pair, "BETA", "ALPHA")
    assert spreads(pair) == (joined := {("ALPHA", JAN, 100), ("ALPHA", FEB, 210)})
    (listed,), together = pair.get("/merges"), pair.now()
    assert (listed["institution"], listed["into"]) == ("BETA", "ALPHA")
    for name in ("BETA", "second"):
        assert spreads(pair, institution=name, as_of=apart) == APART - {("ALPHA", JAN, 100)}

    assert unmerge(pair, "beta")["data"]["aliases"] == ["BETA", "Second"]
    assert directory(pair) == before
    assert spreads(pair) == APART
    assert spreads(pair, institution="BETA", as_of=together) == joined
    assert pair.get("/merges") == []
    assert pair.get(f"/imports/{listed['import_id']}")["withdrawn_by"]


def test_files_imported_meanwhile_go_to_whom_they_named_and_can_be_withdrawn(pair):
    merge(pair, "BETA", "ALPHA")
    its_own = pair.load(quotes((JAN, "Second", 205), (MAR, "Second", 220)))
    pair.load(quotes((FEB, "ALPHA", 110)))
    mixed = pair.load(quotes(("2024-04-30", "ALPHA", 1), ("2024-05-31", "BETA", 2)), name="two.csv")
    (warning,) = unmerge(pair, "BETA")["warnings"]
    assert "two.csv" in warning
    assert pair.http.post(f"/imports/{mixed['id']}/withdrawal").is_success
    alphas = {("ALPHA", JAN, 100), ("ALPHA", FEB, 110)}
    assert spreads(pair) == alphas | {("BETA", JAN, 205), ("BETA", FEB, 210), ("BETA", MAR, 220)}
    assert pair.http.post(f"/imports/{its_own['id']}/withdrawal").is_success
    assert spreads(pair) == alphas | APART


def test_what_was_withdrawn_meanwhile_does_not_come_back(pair):
    wrong = pair.load(quotes((FEB, "BETA", 999), (MAR, "BETA", 999)))
    merge(pair, "BETA", "ALPHA")
    assert pair.http.post(f"/imports/{wrong['id']}/withdrawal").is_success
    unmerge(pair, "BETA")
    assert spreads(pair) == APART


def test_a_chain_of_merges_is_undone_from_its_end(pair):
    pair.load(quotes((MAR, "GAMMA", 300)))
    merge(pair, "BETA", "ALPHA")
    merge(pair, "ALPHA", "GAMMA")
    pair.load(quotes((MAR, "BETA", 220)))
    refused = pair.http.post("/institutions/BETA/unmerge")
    assert refused.status_code == 409
    assert "Undo the merge of ALPHA first" in refused.json()["detail"]
    unmerge(pair, "ALPHA")
    unmerge(pair, "BETA")
    merge(pair, "BETA", "GAMMA")
    unmerge(pair, "BETA")
    assert spreads(pair) == APART | {("GAMMA", MAR, 300), ("BETA", MAR, 220)}


def test_only_a_merge_that_stands_is_undone_and_not_by_a_withdrawal(pair):
    assert pair.http.post("/institutions/BETA/unmerge").status_code == 404
    merge(pair, "BETA", "ALPHA")
    (listed,) = pair.get("/merges")
    refused = pair.http.post(f"/imports/{listed['import_id']}/withdrawal")
    assert "bankrisk institutions unmerge BETA" in refused.json()["detail"]
    assert "These are: BETA" in pair.http.post("/institutions/ALPHA/unmerge").json()["detail"]
