import re

import httpx
import pytest
from playwright.sync_api import expect

from bankrisk_dashboard.view import declared_in
from tests.support.made_up import cds_history
from tests.support.processes import wait_for_fits

MENU = [p.path for p in declared_in("bankrisk_dashboard.pages", "PAGE") if p.menu_order is not None]
TABS = [tab.path for tab in declared_in("bankrisk_dashboard.tabs", "TAB")]
# A sound bank, the failed one, and the one with a single tenor.
PATHS = MENU + [f"institutions/{bank}/{tab}" for bank in ("KEST", "DUNM", "LARK") for tab in TABS]


def ranked_names(page):
    return page.locator('#ranking .ag-row [col-id="name"]')


def wait_for_charts(page):
    page.wait_for_function(
        """() => [...document.querySelectorAll('.dash-graph')].every(
            (graph) => graph.querySelector('.main-svg'))"""
    )


@pytest.mark.parametrize("path", PATHS)
def test_every_page_of_the_demo_draws_and_is_labelled_simulated(page, demo_url, path):
    page.goto(f"{demo_url}/{path}")
    expect(page.locator("main h1")).to_be_visible()
    expect(page.locator("#frame")).to_contain_text("Simulated data")
    wait_for_charts(page)
    expect(page.locator("main")).not_to_contain_text(re.compile("failed$|Not fitted|NaN|None"))


def test_the_ranking_sorts_leaves_out_the_failed_bank_and_leads_to_a_bank(page, demo_url):
    page.goto(demo_url)
    expect(ranked_names(page)).to_have_count(11)
    expect(ranked_names(page).first).to_have_text("Kestrelby Savings")
    expect(page.locator("#ranking")).not_to_contain_text("Dunmarrow")
    expect(page.locator("main")).to_contain_text("Dunmarrow BancorpFailed or taken over")
    expect(page.locator(".js-plotly-plot .scatterlayer .trace").first).to_be_attached()

    page.locator('#ranking .ag-header-cell[col-id="spread"]').click()
    expect(ranked_names(page).first).to_have_text("Aldermoor Bank")
    ranked_names(page).first.locator("a").click()
    expect(page.locator("h1")).to_have_text("Aldermoor Bank")
    latest = httpx.get(
        f"{demo_url}/api/v1/estimates/latest?measure=cds_spread&institution=ALDM&horizon=5",
        trust_env=False,
    ).json()["data"][0]
    expect(page.locator("main")).to_contain_text(f"{latest['value'] * 1e4:.1f}\u00a0bp")


def test_a_date_is_typed_or_clicked_and_lives_in_the_url(page, demo_url):
    page.goto(f"{demo_url}/institutions/kestrelby savings/curves")
    history = page.locator(".card", has_text="CDS spread over time").locator(".nsewdrag")
    history.click(force=True)
    expect(page).to_have_url(re.compile(r"date=\d{4}-\d\d-\d\d"))
    year = int(page.url[-10:-6])
    expect(page.get_by_label("Date", exact=True)).to_have_value(page.url[-10:])

    page.get_by_label("Date", exact=True).fill(f"{year}-02-14")
    page.keyboard.press("Enter")
    expect(page).to_have_url(re.compile(f"date={year}-02-14"))
    expect(page.locator("main")).to_contain_text(re.compile(rf"CDS spread, 1[234]\sFeb\s{year}"))
    page.get_by_role("link", name="Overview").click()
    expect(page.locator("main")).to_contain_text(re.compile(rf"data to 1[234]\sFeb\s{year}"))
    page.go_back()
    expect(page.locator("h1")).to_have_text("Kestrelby Savings")


def test_the_search_box_and_a_chooser_change_the_page(page, demo_url):
    page.goto(f"{demo_url}/methods/hazard-curves")
    page.get_by_role("textbox", name="Find a bank").fill("farr")
    page.get_by_role("option", name="Farrowdale").click()
    page.get_by_role("link", name="All measures").click()
    page.get_by_role("textbox", name="Measure").click()
    page.get_by_role("option", name="Forward default rate").click()
    expect(page).to_have_url(re.compile("FARD/measures.*measure=forward_default_rate"))
    expect(page.locator("main h2")).to_have_text("Forward default rate")


def test_an_unknown_bank_gets_a_suggestion(page, demo_url):
    page.goto(f"{demo_url}/institutions/Aldermor Bank")
    expect(page.locator("main")).to_contain_text("Did you mean 'Aldermoor Bank'?")


def test_the_api_docs_load_from_this_machine(page, demo_url):
    page.goto(f"{demo_url}/api/v1/docs")
    expect(page.locator(".swagger-ui .opblock").first).to_be_visible()


def test_an_empty_installation_fills_after_an_upload_and_names_stay_text(page, installation):
    names = ["<script>alert(1)</script>", "[x](javascript:alert(1))", "=1+1"]
    with installation.serving() as url:
        page.goto(url)
        expect(page.locator("main")).to_contain_text("No data yet")
        upload = {"file": ("quotes.csv", cds_history(names).to_csv(index=False))}
        httpx.post(f"{url}/api/v1/imports", files=upload, timeout=60, trust_env=False)
        wait_for_fits(url)
        page.goto(url)
        expect(ranked_names(page)).to_have_text(names[::-1])
        expect(page.locator("#frame")).not_to_contain_text("Simulated")
        ranked_names(page).last.locator("a").click()
        expect(page.locator("h1")).to_have_text(names[0])
        wait_for_charts(page)
