import pytest

from bankrisk.store.directory import built_in as directory
from tests.support.made_up import cds_history, curve


def index_members(service, group="all"):
    service.fit("systemic_cds")
    fits = service.get("/fits", model="systemic_cds", institution=group, latest=True)
    return set(fits[0]["parameters"]["weights"])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("CITIGROUP INC.", "C"),
        ("The Goldman Sachs Group, Inc.", "GS"),
        ("J.P. Morgan Chase & Co.", "JPM"),
        ("SOCIETE GENERALE SA", "GLE"),
        ("hsbc bank plc", "HSBC"),
        ("UBS Group AG", "UBS"),
        ("SAN Holdings", None),
        ("Bank of America NA", None),
    ],
)
def test_the_directory_joins_spellings_but_not_other_entities(name, expected):
    entry = directory.look_up(name)
    assert (entry and entry.id) == expected


def test_an_added_alias_is_used_by_the_next_import(service):
    service.load(curve("2024-01-30", "Alpha", {"5Y": 100}))
    service.load(curve("2024-01-30", "Beta", {"5Y": 100}))
    service.http.patch("/institutions/alpha", json={"add_aliases": ["Alfa Bank"], "country": "DE"})
    report = service.load(curve("2024-01-31", "ALFA BANK", {"5Y": 100}))
    assert report["institutions"][0]["institution"] == "ALPHA"
    assert service.get("/institutions/alfa bank")["country"] == "DE"
    taken = service.http.patch("/institutions/beta", json={"add_aliases": ["alfa bank"]})
    assert taken.status_code == 409


def test_names_that_make_the_same_id_stay_apart(service):
    for name in ("A+ Bank", "A* Bank", "+++"):
        service.load(curve("2024-01-30", name, {"5Y": 100}))
    assert len({each["id"] for each in service.get("/institutions")}) == 3


def test_merging_moves_the_data_and_keeps_the_earlier_vintage(service):
    service.load(curve(["2024-01-29", "2024-01-30"], "Alfa", {"5Y": 90, "7Y": 91}))
    service.load(curve("2024-01-30", "Alpha", {"7Y": 100}))
    service.fit("hazard")
    then = service.now()
    assert service.http.post("/institutions/alfa/merge", json={"into": "alpha"}).status_code == 200
    service.fit("hazard")
    rows = service.estimates("cds_spread")
    assert rows[["institution", "value"]].to_numpy().tolist() == [["ALPHA", 0.009], ["ALPHA", 0.01]]
    assert [each["aliases"] for each in service.get("/institutions")] == [["ALFA", "ALPHA"]]
    assert set(service.estimates("cds_spread", as_of=then)["institution"]) == {"ALFA", "ALPHA"}


def test_a_group_has_its_own_index_until_it_is_removed(service):
    service.load(cds_history(days=40))
    service.http.put("/groups/pair", json={"name": "A pair", "members": ["alpha", "Beta"]})
    assert index_members(service, "pair") == {"ALPHA", "BETA"}
    assert index_members(service) == {"ALPHA", "BETA", "GAMMA"}
    assert service.http.delete("/groups/pair").status_code == 204
    service.fit("systemic_cds")
    assert set(service.estimates("systemic_index_cds")["institution"]) == {"all"}
    assert service.http.put("/groups/all", json={"name": "x", "members": []}).status_code == 422


def test_a_non_bank_leaves_the_index(service):
    service.load(cds_history(days=40))
    assert "GAMMA" in index_members(service)
    service.load("institution,name,kind\ngamma,Gamma Insurance,nonbank\n")
    assert index_members(service) == {"ALPHA", "BETA"}
