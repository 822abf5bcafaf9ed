"""Who is a bank, and which names are one institution."""

from pathlib import Path

import pytest

from tests.conftest import ROOT

CASES = ROOT / "tests/ingest/cases/markets"
CHAIN = Path(ROOT, "tests/ingest/layouts/options/cases/hod-l3-nonbank.csv")


def quotes(*names, day="2024-03-15"):
    return "date,institution,tenor,spread_bp\n" + "".join(f"{day},{n},5Y,70\n" for n in names)


def kinds(service):
    return {each["id"]: each["kind"] for each in service.get("/institutions")}


def unconfirmed(service):
    return {each["id"]: each["kind"] for each in service.get("/unconfirmed-kinds")}


def spreads(service, bank, day):
    return [q["spread"] for q in service.get("/cds/quotes", institution=bank, date=day)]


def test_the_user_says_what_the_directory_does_not(service):
    report = service.load(quotes("Quarry", "JPM"), **{"as": "nonbank"})
    assert (kinds(service), unconfirmed(service)) == ({"QUARRY": "nonbank", "JPM": "bank"}, {})
    assert "--as nonbank was not applied to JPM" in " ".join(report["warnings"])


def test_a_sector_column_is_read_beside_any_layout_and_settles_what_was_presumed(service):
    service.load(quotes("FIZZ", "ALDR"))
    service.http.patch("/institutions/ALDR", json={"kind": "bank"})
    rows = ["ALDR,Alder Corp,Insurance", "FIZZ,Fizzwell Drinks,Beverages", "ELM,Elm Corp,Banks"]
    header = "date,share_price,ticker,name,sector\n"
    report = service.load(header + "".join(f"2024-03-15,9,{row}\n" for row in rows))
    assert kinds(service) == {"ALDR": "bank", "FIZZ": "nonbank", "ELM": "bank"}
    assert (report["ignored_columns"], unconfirmed(service)) == ([], {})


@pytest.mark.parametrize(
    ("case", "spread"), [("03-sector/basket.csv", 0.00724), ("33-wrds-markit.csv", 0.0072)]
)
def test_vendors_sectors(service, case, spread):
    service.load(CASES / case)
    assert kinds(service) == {"ALDR": "bank", "FIZZ": "nonbank"}
    assert service.get("/institutions/FIZZ")["name"] == "Fizzwell Drinks Inc"
    assert spread in spreads(service, "ALDR", "2024-03-15")


def test_names_on_no_evidence_are_listed_and_confirmed_in_one_step(service):
    report = service.load(CASES / "04-mixed-names/cds.csv", fill="tenor=5Y")
    presumed = {"ALDER-BANK": "bank", "FIZZWELL-DRINKS-INC": "bank"}
    assert {i: kind for i, kind in kinds(service).items() if kind == "bank"} == presumed
    assert unconfirmed(service) == presumed
    assert "banks on no evidence: ALDER-BANK, FIZZWELL-DRINKS-INC." in " ".join(report["warnings"])
    assert spreads(service, "ALDER-BANK", "2024-03-15") == [0.00635]
    step = {"nonbanks": ["Fizzwell Drinks Inc"], "rest": True}
    assert service.http.post("/unconfirmed-kinds", json=step).json()["data"] == []
    assert service.get("/groups")[0]["members"] == ["ALDER-BANK"]


def test_vendors_codes_and_legal_names(service):
    service.load(CASES / "34-bloomberg-spellings.csv")
    service.load(CASES / "37-legal-names.csv")
    assert service.get("/groups")[0]["members"] == ["BARC", "BNP", "CS", "DB", "GS", "UCG"]
    assert (kinds(service)["ITALY"], unconfirmed(service)) == ("nonbank", {})


def test_an_unknown_underlying_is_no_bank_in_silence(service):
    report = service.load(CHAIN)
    assert "TOYS" in " ".join(report["warnings"])
    assert unconfirmed(service) == kinds(service)


def test_a_holding_company_and_its_bank_are_never_one_series(service):
    report = service.load(CASES / "36-holding-and-bank.csv")
    assert "'BARCLAYS PLC' stands for BARC" in " ".join(report["warnings"])
    assert spreads(service, "BARC", "2026-08-04") == [0.0055]
    assert spreads(service, "BARC-OPCO", "2026-08-05") == [0.004]
    service.load(quotes("ING", "ING Bank"))
    # Across files, the first to come stands for the id.
    names = ["UBS AG", "UBS Group AG", "UBS", "UBS AG", "Barclays Bank Plc", "ING Bank"]
    filed = [
        service.load(quotes(name, day=f"2024-03-1{n}"))["institutions"][0]["institution"]
        for n, name in enumerate(names)
    ]
    assert filed == ["UBS", "UBS-HOLDCO", "UBS", "UBS", "BARC-OPCO", "ING-OPCO"]


def test_a_name_that_may_be_either_is_not_joined_in_silence(service):
    service.load(quotes("Barclays"))
    said = [
        " ".join(service.load(quotes("Barclays Bank plc", day=day))["warnings"])
        for day in ("2024-03-18", "2024-03-19")
    ]
    assert ["joined to what is stored as 'Barclays'" in each for each in said] == [True, False]


@pytest.mark.parametrize("order", [1, -1])
def test_a_banks_accounts_meet_its_groups_shares_but_not_its_groups_accounts(service, order):
    shares = "date,institution,share_price\n2023-01-03,SVB Financial Group,225\n"
    accounts = "date,institution,tier1_ratio_pct\n{},{},15\n"
    for file in (shares, accounts.format("2022-12-31", "Silicon Valley Bank"))[::order]:
        service.load(file)
    service.load(accounts.format("2022-09-30", "Silicon Valley Bank"))
    assert list(kinds(service)) == ["SIVB"]
    service.load(accounts.format("2022-06-30", "SVB Financial Group"))
    group = service.get("/institutions/SIVB-HOLDCO")
    assert (group["country"], group["exited_on"]) == ("US", "2023-03-10")


def test_indices_and_funds_beside_banks_shares_are_no_banks(service):
    names = ["XLF", "KRE US Equity", "SPDR S&P Bank ETF", "Euro Stoxx Banks", "Elm Fund", "Elm"]
    service.load("date,institution,share_price\n" + "".join(f"2024-03-15,{n},9\n" for n in names))
    assert service.get("/groups")[0]["members"] == list(unconfirmed(service)) == ["ELM"]


def test_only_a_banks_own_items_show_that_it_is_one(service):
    service.load(
        "date,institution,roa_pct,tier1_ratio_pct\n2023-12-31,Elm,1,12\n2023-12-31,Oak,1,\n"
    )
    assert unconfirmed(service) == {"OAK": "bank"}


def test_institutions_leave_with_the_import_that_alone_used_them(service):
    first = service.load(quotes("Lone", "Shared", "Grouped"))["id"]
    second = service.load(quotes("Shared", day="2024-03-14"))["id"]
    service.http.put("/groups/kept", json={"name": "Kept", "members": ["Grouped"]})
    service.fit("hazard")
    before = service.now()
    for number, leaving in ((first, ["LONE"]), (second, ["SHARED"])):
        reply = service.http.post(f"/imports/{number}/withdrawal").json()["data"]
        assert reply["institutions_removed"] == leaving
    assert [fit["subject"] for fit in service.fit() if fit["status"] == "failed"] == []
    assert service.scalar("SELECT count(*) FROM estimates WHERE superseded_by IS NULL") == 0
    assert list(kinds(service)) == list(unconfirmed(service)) == ["GROUPED"]
    assert len(service.estimates("cds_spread", institution="LONE", as_of=before))
    assert service.load(quotes("Lone"))["institutions"][0]["institution"] == "LONE"
