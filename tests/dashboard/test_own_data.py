"""An installation that starts empty, and gets banks whose names look like code. In order."""

import io
from xml.etree import ElementTree

import httpx
import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.dashboard.test_every_page import faults
from tests.support.made_up import cds_history
from tests.support.pages import MENU, api, download, fetch, ranked_names, visit
from tests.support.processes import Installation, wait_for_fits

NAMES = ["<script>alert(1)</script>", "[x](javascript:alert(1))", "=1+1", '<a href="/">{=2}</a>']
QUOTES = cds_history(NAMES).to_csv(index=False)


@pytest.fixture(scope="module")
def site(databases, tmp_path_factory):
    with (
        databases.fresh_url() as database,
        Installation(tmp_path_factory.mktemp("own"), database).serving() as url,
    ):
        yield url


@pytest.fixture
def filled(site):
    if not api(site, "/institutions"):
        upload = {"file": ("quotes.csv", QUOTES)}
        httpx.post(f"{site}/api/v1/imports", files=upload, timeout=60, trust_env=False)
    wait_for_fits(site)
    return site


def test_a_newcomer_uploads_a_file_and_sees_estimates_appear(page, site):
    wait_for_fits(site)
    assert faults(page, site, MENU) == []
    visit(page, f"{site}/")
    expect(page.locator("main")).to_contain_text("No data yet")
    page.get_by_role("link", name="Upload a file").click()
    file = {"name": "quotes.csv", "mimeType": "text/csv", "buffer": QUOTES.encode()}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.locator("#upload-reports")).to_contain_text("Ready to import")
    page.get_by_role("button", name="Import").click()
    expect(page.locator("#upload-reports")).to_contain_text("Imported")
    page.get_by_role("link", name="Overview").click()
    # With no reload: the page draws itself again when the fits have run.
    expect(page.locator("main")).to_contain_text("Not current", timeout=180_000)
    expect(page.locator("main")).to_contain_text("This page is old")
    expect(page.locator(".level:not(.level-old)")).to_have_count(0)
    expect(ranked_names(page)).to_have_count(len(NAMES))
    expect(page.locator("#frame")).not_to_contain_text("Simulated")


def test_names_stay_text_in_pages_charts_and_spreadsheets(page, filled):
    ids = {each["name"]: each["id"] for each in api(filled, "/institutions")}
    visit(page, filled)
    assert sorted(ranked_names(page).all_inner_texts()) == sorted(NAMES)
    for name in NAMES:
        visit(page, f"{filled}/institutions/{ids[name]}")
        expect(page.locator("h1")).to_have_text(name)
    titled = ElementTree.parse(download(page, "spread-history", "SVG")).getroot()
    assert f"{NAMES[-1]}: 5Y CDS spread over time" in "".join(titled.itertext())

    visit(page, f"{filled}/compare?banks={','.join(ids.values())}")
    assert set(NAMES) <= set(page.locator(".legendtext").all_text_contents())
    image = ElementTree.parse(download(page, "comparison", "SVG")).getroot()
    assert set(NAMES) <= set(image.itertext())
    assert not {each.tag.rpartition("}")[2] for each in image.iter()} & {"script", "a"}
    sheet = pd.read_excel(download(page, "comparison", "xlsx"), engine="calamine")
    assert set(NAMES) <= set(sheet["series"])
    assert "'=1+1" in set(pd.read_csv(download(page, "comparison", "CSV"))["series"])
    own = fetch(f"{filled}/charts/institutions/{ids['=1+1']}/spread-history.csv")
    assert pd.read_csv(io.BytesIO(own.content))["title"][0].startswith("'=1+1: ")


def test_briefings_stand_alone_and_keep_names_as_text(page, filled, tmp_path):
    bank = next(each for each in api(filled, "/institutions") if each["name"] == NAMES[0])
    for address, names, charts in (("", NAMES, 0), (f"/{bank['id']}", NAMES[:1], 2)):
        file = tmp_path / f"{charts}.html"
        file.write_bytes(fetch(f"{filled}/briefing{address}").content)
        page.goto(file.as_uri())
        expect(page.locator(".js-plotly-plot")).to_have_count(charts)
        for name in names:
            expect(page.locator("main")).to_contain_text(name)
        expect(page.locator("main :is(a, script, button, input), [src]")).to_have_count(0)


def test_a_group_and_a_setting_are_edited_in_the_page(page, filled):
    visit(page, f"{filled}/groups")
    page.get_by_label("Name", exact=True).fill("=Two")
    for name in NAMES[1:3]:
        page.get_by_role("textbox", name="Members").fill(name)
        page.get_by_role("option", name=name).click()
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Add").click()
    page.get_by_role("link", name="=Two").click()
    expect(ranked_names(page)).to_have_count(2)

    visit(page, f"{filled}/settings?model=srisk")
    page.get_by_label("Market fall").fill("40")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#settings-problem")).to_contain_text("less than 1")
    for typed, stored in (("0.25", 0.25), ("", 0.4)):
        page.get_by_label("Market fall").fill(typed)
        with page.expect_response(lambda reply: "written.data" in (reply.request.post_data or "")):
            page.get_by_role("button", name="Save").click()
        model = next(each for each in api(filled, "/models") if each["id"] == "srisk")
        assert model["settings"]["market_fall"] == stored
        visit(page, page.url)


def test_a_bank_whose_quotes_ended_long_ago_is_charted_and_dated_by_its_own(page, filled):
    old = cds_history(["Ended"])
    old["date"] = pd.to_datetime(old["date"]) - pd.Timedelta(weeks=200)
    last, published = old["date"].max(), "2019-09-30"
    for text in (old.to_csv(index=False), f"date,institution,tier1_ratio_pct\n{published},Ended,9"):
        upload = {"file": ("ended.csv", text)}
        httpx.post(f"{filled}/api/v1/imports", files=upload, timeout=60, trust_env=False)
    wait_for_fits(filled)
    chart = fetch(f"{filled}/charts/compare/comparison.csv", banks="ENDED", period="1y")
    assert pd.read_csv(io.BytesIO(chart.content))["date"].max() == f"{last:%Y-%m-%d}"
    visit(page, f"{filled}/institutions/ENDED")
    expect(page.locator(".figures > *").first).to_contain_text(f"on {last.day} {last:%b %Y}")
    expect(page.locator("main")).to_contain_text("This is old: nothing has followed it")
