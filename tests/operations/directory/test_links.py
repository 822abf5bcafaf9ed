"""Numbers, tickers and failures of US banks, in any order of import. All are made up."""

from itertools import permutations

import pytest

from bankrisk.store.inputs import accounts

CALL = """RSSD9001,RSSD9999,RCON2170,RCON5597
9001,2023-12-31,1000000,400000
9002,2023-12-31,50000,5000
"""
REGISTER = """CERT,NAME,ACTIVE,FED_RSSD,RSSDHCR,ASSET
700002,Elm Trust,1,9002,9500,50000
700001,Elm National Bank,1,9001,9500,1000000
700003,Dormant Savings,1,9003,0,70000
"""
TICKERS = (
    "name,entity,permco,TICKER\nElm Bancorp,9500,1,ELMB\nCoast Corp,9600,2,CCB\nIdle,9700,3,IDLE\n"
)
PRICES = "date,institution,share_price\n2024-01-02,ELMB,20\n"
FAILURES = """CERT,NAME,FAILDATE,RESTYPE
700001,ELM NATIONAL BANK,2/6/2024,FAILURE
700002,ELM TRUST,1/16/2024,ASSISTANCE
24735,SILICON VALLEY BANK,3/7/2023,FAILURE
"""
FAILED_LIST = "Bank Name ,City ,Cert ,Closing Date \nElm National Bank,Elm,700001,9-Feb-24\n"


def uninsured(service):
    banks = {each["id"]: each["name"] for each in service.get("/institutions")}
    with service.engine.connect() as connection:
        rows = accounts.read_ratios(connection, list(banks))
    return {banks[row.institution]: row.value for row in rows.itertuples()}


def calendar(service):
    return {(e["date"], e["kind"], e["name"]) for e in service.get("/events")}


def exits(service):
    return {each["exited_on"] for each in service.get("/institutions")} - {None}


@pytest.mark.parametrize("files", list(permutations([CALL, REGISTER, TICKERS, PRICES]))[::5])
def test_the_lead_banks_accounts_meet_its_groups_shares(service, files):
    warnings = " ".join(warning for file in files for warning in service.load(file)["warnings"])
    assert uninsured(service) == {"Elm Bancorp": 0.4, "Elm Trust": 0.1}
    assert len(service.get("/institutions")) == 2
    spellings = ("ELMB", "FDIC 700001", "rssd-9001", "RSSD 9500")
    assert len({service.get(f"/institutions/{name}")["id"] for name in spellings}) == 1
    assert "The lead bank's accounts stand for its group" in warnings
    assert "here they name no US bank: CCB" in warnings
    assert service.get("/unconfirmed-kinds") == []


def test_no_link_makes_two_banks_one_or_redoes_an_undone_merge(service):
    for file in (CALL, PRICES, TICKERS, REGISTER):
        service.load(file)
    report = service.load("cert,rssd\n700001,9002\n")
    assert "would make two banks one" in report["warnings"][0]
    assert service.http.post("/institutions/RSSD-9001/unmerge").is_success
    service.load(REGISTER, again=True)
    assert len(service.get("/institutions")) == 3


def test_a_users_name_outlasts_the_registers(service):
    service.load(CALL)
    service.load(REGISTER)
    service.http.patch("/institutions/RSSD-9001", json={"name": "Ours"})
    service.load(REGISTER.replace("Elm", "Oak"))
    assert set(uninsured(service)) == {"Ours", "Oak Trust"}


@pytest.mark.parametrize("order", [1, -1])
def test_a_bank_that_is_linked_late_gets_the_directorys_name_and_exit(service, order):
    for file in (CALL, "cert,rssd,name\n27332,9001,OLD CHARTER\n")[::order]:
        service.load(file)
    bank = service.get("/institutions/FRBK")
    assert (bank["name"], bank["exited_on"]) == ("Republic First Bancorp", "2024-04-26")


def test_namesakes_are_told_apart_by_their_towns(service):
    rows = ["700001,First Bank,1,9001,Elm,TX", "700002,First Bank,1,9002,Oak,OH"]
    service.load("\n".join(["CERT,NAME,ACTIVE,FED_RSSD,CITY,STALP", *rows]))
    service.load("RSSD9001,RSSD9017,RSSD9999,RCON2170\n9001,First Bank,2023-09-30,900000\n")
    service.load(CALL)
    assert uninsured(service) == {"First Bank (Elm, TX)": 0.4, "First Bank (Oak, OH)": 0.1}


@pytest.mark.parametrize(
    "files", [(FAILURES, FAILED_LIST, CALL, REGISTER), (REGISTER, CALL, FAILED_LIST, FAILURES)]
)
def test_failures_fill_the_calendar_and_the_exits_until_they_are_withdrawn(service, files):
    before = calendar(service)
    ids = {file: service.load(file)["id"] for file in files}
    rescue = ("2024-01-16", "rescue", "ELM TRUST gets FDIC assistance")
    assert calendar(service) - before == {
        rescue,
        ("2024-02-09", "failure", "Elm National Bank is closed"),
    }
    assert (exits(service), len(service.get("/institutions"))) == ({"2024-02-09"}, 2)
    service.http.post(f"/imports/{ids[FAILED_LIST]}/withdrawal")
    assert (exits(service), len(calendar(service) - before)) == ({"2024-02-06"}, 2)
    service.http.post(f"/imports/{ids[FAILURES]}/withdrawal")
    assert (exits(service), calendar(service)) == (set(), before)


def test_real_accounts_meet_the_shares_of_the_banks_that_failed_in_2023(service, more_data):
    folder = more_data / "warning"
    service.load(folder / "ticker-to-rssd.csv")
    for name in ("RCON_Series_1", "RCFD_Series_2", "RCON_Series_2"):
        service.load(folder / f"call-reports-2022/{name}.parquet")
    banks = [each["id"] for each in service.get("/institutions")]
    with service.engine.connect() as connection:
        rows = accounts.read_ratios(connection, banks)
    worst = rows[rows["date"] == "2022-12-31"].nlargest(10, "value").set_index("institution")
    assert worst["value"]["SIVB"] == pytest.approx(151_592 / 209_026)
    assert "SBNY" in worst.index
