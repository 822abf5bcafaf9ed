import re

import httpx
import pytest
from playwright.sync_api import expect

from tests.support.feed_mocks import Publishers, serving
from tests.support.processes import Installation, wait_until

FEED = b"Stichtag;Kontrahent;tenor;spread\n2024-01-31;Alpha Bank;5Y;1,25\n2024-01-31;Alpha;5Y;x\n"
TWINS = "date,bank,tenor,spread_bp\n2024-02-01,Omega Bank,5Y,90\n2024-02-02,Omega Bank AG,5Y,9\n"


@pytest.fixture(scope="module")
def publishers():
    with serving(mock := Publishers()) as mock.environment:
        yield mock


@pytest.fixture(scope="module")
def server(tmp_path_factory, publishers):
    installation = Installation(tmp_path_factory.mktemp("home"))
    installation.environment |= publishers.environment
    with installation.serving() as url:
        yield url, installation.home


def api(url, path):
    return httpx.get(f"{url}/api/v1{path}", timeout=60, trust_env=False).json()["data"]


def choose(page, label, option):
    control = page.get_by_role("textbox", name=label, exact=True)
    control.evaluate("element => element.scrollIntoView({block: 'center'})")
    control.click()
    page.get_by_role("option", name=option, exact=True).click()


def test_a_file_is_mapped_previewed_imported_and_withdrawn(page, server):
    url, _ = server
    page.goto(f"{url}/data")
    file = {"name": "broker.csv", "mimeType": "text/csv", "buffer": FEED}
    page.locator("input[type=file]").set_input_files(file)
    report, store = page.locator("#upload-reports"), page.get_by_role("button", name="Import")
    expect(report).to_contain_text("Refused")
    choose(page, "Stichtag", "date")
    choose(page, "Kontrahent", "institution")
    expect(report).to_contain_text("--unit")
    choose(page, "Unit", "Percent")
    expect(report).to_contain_text("Rows rejected: 1")
    expect(store).to_be_disabled()
    page.get_by_label("Skip bad rows").check()
    expect(report).to_contain_text("Ready to import")
    expect(report).to_contain_text("Alpha Bank → ALPHA-BANK")
    assert api(url, "/imports") == []

    page.get_by_label("Save for next time as").fill("broker")
    store.click()
    expect(report).to_contain_text("Imported")
    expect(page.locator("#coverage")).to_contain_text("CDS quotes, senior")
    assert api(url, "/cds/quotes?institution=ALPHA-BANK&date=2024-01-31")[0]["spread"] == 0.0125
    assert api(url, "/mappings")[0]["name"] == "broker"

    page.get_by_role("button", name="Withdraw", exact=True).click()
    page.get_by_role("button", name="Yes, withdraw").click()
    expect(page.locator("#holdings")).to_contain_text("Withdrawn by no.")
    assert api(url, "/coverage") == []


def test_a_file_from_the_inbox_arrives_and_its_two_spellings_are_merged(page, server):
    url, home = server
    (home / "inbox" / "daily.csv").write_text(TWINS)
    wait_until((home / "inbox" / "imported" / "daily.csv").exists)
    page.goto(f"{url}/data")
    expect(page.locator("#holdings")).to_contain_text("Omega Bank and Omega Bank AG")
    choose(page, "Merge", "Omega Bank AG")
    choose(page, "Into", re.compile("^Omega Bank$"))
    page.get_by_role("button", name="Merge", exact=True).click()
    page.get_by_role("button", name="Yes, merge").click()
    expect(page.locator("#holdings")).to_contain_text("OMEGA-BANK-AG merged into OMEGA-BANK")
    assert [feed["rows"] for feed in api(url, "/coverage")] == [2]
    with page.expect_download() as download:
        page.get_by_role("link", name="CDS spreads").click()
    assert download.value.suggested_filename == "cds.csv"


def test_a_guess_is_taken_and_changed_and_a_doubtful_file_is_confirmed(page, server):
    url, _ = server
    page.goto(f"{url}/data")
    content = b"Tag;Gegenpartei;Frist;Satz\n31.01.2024;Zeta;5Y;250\n31.01.2024;Eta;5Y;310\n"
    file = {"name": "desk.csv", "mimeType": "text/csv", "buffer": content}
    page.locator("input[type=file]").set_input_files(file)
    report, store = page.locator("#upload-reports"), page.get_by_role("button", name="Import")
    expect(report).to_contain_text("Zeta 5Y on 2024-01-31: 250 bp")
    expect(page.locator("#upload-columns")).to_contain_text("Zeta · Eta")
    page.get_by_role("button", name="Read as CDS spreads").click()
    expect(report).to_contain_text("Ready to import")
    choose(page, "Unit", "Percent")
    expect(report).to_contain_text("probably misread")
    expect(store).to_be_disabled()
    page.get_by_label("I confirm").check()
    expect(report).to_contain_text("Ready to import")
    store.click()
    expect(report).to_contain_text("Confirmed: Unusual spreads")


def test_a_feed_is_switched_on_and_its_failure_is_shown(page, server, publishers):
    url, _ = server
    page.goto(f"{url}/data")
    row = page.get_by_role("row").filter(has_text="US Treasury")
    row.get_by_role("button", name="Run nightly").click()
    row.get_by_role("button", name="Stop nightly").click()
    expect(row).to_contain_text("Run nightly")
    assert publishers.requests == []
    publishers.faults = ["400"]
    row.get_by_role("button", name="Fetch now").click()
    expect(row).to_contain_text("Failed: 127.0.0.1 refused with 400")


def test_more_presumed_banks_than_are_shown_are_settled_in_one_step(page, server):
    url, _ = server
    rows = "".join(f"2023-12-31,Firm {n:03},1\n" for n in range(130))
    file = ("firms.csv", "date,institution,roa_pct\n" + rows)
    httpx.post(f"{url}/api/v1/imports", files={"file": file}, timeout=60, trust_env=False)
    page.goto(f"{url}/data")
    page.get_by_label("Firm 001").uncheck()
    page.get_by_role("button", name="Confirm all").click()
    expect(page.get_by_text("Are these banks?")).to_have_count(0)
    kinds = [api(url, f"/institutions/FIRM-{n}")["kind"] for n in ("000", "001", "129")]
    assert kinds == ["bank", "nonbank", "bank"]
