import re

import httpx
from playwright.sync_api import expect

from tests.support.pages import api, choose, ranked_names, visit, wait_for_charts
from tests.support.processes import wait_for_fits


def test_the_ranking_is_the_api_s_pages_on_and_leads_to_a_bank(page, demo_url):
    ranked = api(demo_url, "/ranking")
    visit(page, demo_url)
    expect(ranked_names(page)).to_have_text([row["name"] for row in ranked[:10]])
    expect(ranked_names(page).first).to_have_text("Kestrelby Savings")
    expect(page.locator("#ranking")).to_contain_text(ranked[0]["reason"])
    expect(page.locator(".js-plotly-plot .scatterlayer .trace").first).to_be_attached()
    page.get_by_role("link", name="2 not ranked").click()
    expect(page.locator("main")).to_contain_text("Dunmarrow BancorpFailed or taken over")
    page.get_by_role("link", name="Tidewell").click()
    expect(page.locator("#place")).to_contain_text("1 of 21")

    visit(page, demo_url)
    page.get_by_role("link", name="More", exact=True).click()
    expect(ranked_names(page)).to_have_count(20)
    choose(page, "Rank by", re.compile("^5Y CDS spread"))
    expect(ranked_names(page)).to_have_count(10)
    expect(ranked_names(page).last).to_have_text("Aldermoor Bank")
    ranked_names(page).last.locator("a").click()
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
    expect(page.locator("main")).to_contain_text(re.compile(rf"All banks, 14\sFeb\s{year}"))
    page.go_back()
    expect(page.locator("h1")).to_have_text("Kestrelby Savings")


def test_the_search_box_and_a_chooser_change_the_page(page, demo_url):
    page.goto(f"{demo_url}/methods/hazard-curves")
    page.get_by_role("textbox", name="Find a bank").fill("farr")
    page.get_by_role("option", name="Farrowdale").click()
    page.get_by_role("link", name="All measures").click()
    expect(page.get_by_role("heading", name="In short")).to_have_count(0)
    wait_for_charts(page)
    page.get_by_role("textbox", name="Measure").fill("forward")
    page.get_by_role("option", name="Forward default rate").click()
    expect(page).to_have_url(re.compile("FARD/measures.*measure=forward_default_rate"))
    expect(page.locator("main h2")).to_have_text("Forward default rate")


def test_an_unknown_bank_gets_a_suggestion(page, demo_url):
    page.goto(f"{demo_url}/institutions/Aldermor Bank")
    expect(page.locator("main")).to_contain_text("Did you mean 'Aldermoor Bank'?")


def test_the_api_docs_load_from_this_machine(page, demo_url):
    page.goto(f"{demo_url}/api/v1/docs")
    expect(page.locator(".swagger-ui .opblock").first).to_be_visible()


def test_the_spreads_changes_are_the_api_s(page, demo_url):
    (series,) = api(
        demo_url,
        "/estimates/series",
        measure="cds_spread",
        institution="KEST",
        horizon=5,
        tier="senior",
    )
    visit(page, demo_url)
    row = page.locator(".card", has_text="Senior CDS").locator("tbody tr").first
    values = series["values"]
    for column, weekdays in ((2, 1), (3, 5)):
        move = f"{1e4 * (values[-1] - values[-1 - weekdays]):+.1f}".replace("-", "−")
        expect(row.locator("td").nth(column)).to_have_text(f"{move} bp")


def test_the_keyboard_alone_opens_a_bank_and_keeps_its_place(page, demo_url):
    visit(page, demo_url)
    page.keyboard.press("Tab")
    expect(page.get_by_role("link", name="Skip to the page")).to_be_focused()
    ranked_names(page).first.locator("a").focus()
    page.keyboard.press("Enter")
    expect(page.locator("h1")).to_have_text("Kestrelby Savings")

    visit(page, f"{demo_url}/compare")
    page.get_by_role("textbox", name="Horizon").focus()
    for key in ("ArrowDown", "ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page).to_have_url(re.compile("horizon="))
    expect(page.locator(".mantine-InputWrapper-root:focus")).to_contain_text("Horizon")


def test_dark_colours_reach_the_charts_and_outlast_a_reload(page, demo_url):
    visit(page, demo_url)
    background = page.locator(".main-svg").first
    expect(background).to_have_css("background-color", "rgb(255, 255, 255)")
    page.get_by_role("button", name="Dark colours").click()
    expect(background).to_have_css("background-color", "rgb(24, 33, 45)")
    page.reload()
    expect(background).to_have_css("background-color", "rgb(24, 33, 45)")
    expect(page.locator(".card").first).to_have_css("background-color", "rgb(24, 33, 45)")


def test_a_watchlist_is_made_filters_the_overview_and_is_deleted(page, demo_url):
    visit(page, f"{demo_url}/watchlists")
    page.get_by_role("button", name="Add").click()
    expect(page.locator("#bank-list-problem")).to_contain_text("needs a name")
    page.get_by_label("Name", exact=True).fill("Close watch")
    for bank in ("Aldermoor", "Farrowdale"):
        page.get_by_role("textbox", name="Members").fill(bank)
        page.get_by_role("option", name=bank).click()
    page.keyboard.press("Escape")
    page.get_by_role("button", name="Add").click()
    page.get_by_role("link", name="Close watch").click()
    expect(ranked_names(page)).to_have_text(["Farrowdale Bank", "Aldermoor Bank"])
    expect(page.locator("main")).not_to_contain_text("Kestrelby")
    choose(page, "Watchlist", "Every bank")
    expect(ranked_names(page)).to_have_count(10)
    visit(page, f"{demo_url}/watchlists?edit=close-watch")
    page.get_by_role("button", name="Delete").click()
    expect(page.locator("main")).to_contain_text("There is none yet")


def test_the_refit_button_queues_a_job_that_the_page_follows(page, demo_url):
    visit(page, f"{demo_url}/jobs")
    choose(page, "Model", "SRISK")
    choose(page, "Institution", "Aldermoor")
    choose(page, "Scope", "Recalibrate")
    page.get_by_role("button", name="Refit").click()
    job = page.locator("#jobs tbody tr").first
    expect(job).to_contain_text("Whole history · SRISK · Aldermoor Bank")
    expect(job).to_contain_text(re.compile(r"Done, \d+ fitted"))
    wait_for_fits(demo_url)
