"""An analyst's chart, from the page to a pack and a script. The quotes are made up. In order."""

import io
import json
import re

import httpx
import pandas as pd
import pytest
from playwright.sync_api import expect

from bankrisk.client import Client
from tests.support.made_up import cds_history
from tests.support.pages import api, download, fetch, visit, wait_for_charts
from tests.support.processes import Installation, wait_for_fits

BANKS = ("Citigroup", "JPMorgan Chase", "Bank of America", "Wells Fargo")
TITLE = "<b>=Three banks in the crisis"
_PLOT = ".js-plotly-plot"
_AXES = "plot => [plot._fullLayout.xaxis.range.map(x => x.slice(0, 10)), plot.layout.yaxis.type]"


@pytest.fixture(scope="module")
def installation(databases, tmp_path_factory):
    with databases.fresh_url() as database:
        yield Installation(tmp_path_factory.mktemp("analyst"), database)


@pytest.fixture(scope="module")
def site(installation):
    quotes = cds_history(BANKS, start="2007-11-01", days=640).query("tenor == '5Y'")
    with installation.serving() as url:
        upload = {"file": ("desk.csv", quotes.to_csv(index=False))}
        httpx.post(f"{url}/api/v1/imports", files=upload, timeout=60, trust_env=False)
        wait_for_fits(url)
        yield url


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_a_chart_is_cut_to_the_crisis_packed_and_matched_through_the_client(page, site):
    visit(page, f"{site}/institutions/Citigroup")
    page.locator("main").get_by_role("link", name="Compare").click()
    for typed, name in (("jpm", "JPMorgan"), ("bank of am", "Bank of America")):
        expect(page.locator("h1")).to_have_text("Compare")
        wait_for_charts(page)
        page.get_by_role("textbox", name="Banks").fill(typed)
        page.get_by_role("option", name=name).click()
        expect(page.locator(".legend")).to_contain_text(name)
    for label, day in (("From", "2008-01-01"), ("Until", "2009-12-31")):
        wait_for_charts(page)
        page.get_by_label(label, exact=True).fill(day)
        page.keyboard.press("Enter")
        page.wait_for_url(re.compile(day))
    wait_for_charts(page)
    press(page, "Log scale")
    expect(page.get_by_role("button", name="Log scale")).to_have_attribute("aria-pressed", "true")
    expect(page.locator(".caption")).to_have_text("Source: desk.csv.")

    press(page, "Add to pack")
    page.get_by_label("Pack", exact=True).fill("Crisis review")
    page.get_by_label("Title").fill(TITLE)
    press(page, "Add")
    expect(page.get_by_role("link", name="Added to Crisis review")).to_be_visible()

    page.reload()
    wait_for_charts(page)
    shown = [["2008-01-01", "2009-12-31"], "log"]
    assert page.locator(_PLOT).evaluate(_AXES) == shown
    colours = page.locator(_PLOT).evaluate("plot => plot.data.slice(-3).map(t => t.line.color)")
    assert len(set(colours)) == 3
    visit(page, f"{site}/packs/crisis-review")
    expect(page.get_by_role("heading", name=f"1. {TITLE}")).to_be_visible()
    files = {}
    for label in ("Workbook", "HTML"):
        with page.expect_download() as started:
            page.get_by_role("link", name=label, exact=True).click()
        files[label] = started.value.path()

    sheets = pd.read_excel(files["Workbook"], None, engine="calamine")
    assert TITLE in sheets["contents"].to_csv()
    assert "CDS quotes (desk.csv)" in sheets["contents"].to_csv()
    with Client(site) as client:
        span = {"start": "2008-01-01", "end": "2009-12-31", "limit": 500}
        wanted = client.estimates("cds_spread", BANKS[:3], horizon=5, **span)
    columns = ["institution", "date", "value"]
    packed = sheets["chart 1"].dropna(subset="institution").sort_values(columns[:2])
    assert len(wanted) == 3 * len(pd.bdate_range("2008-01-01", "2009-12-31"))
    assert packed[columns].to_numpy().tolist() == wanted[columns].to_numpy().tolist()
    page.goto(files["HTML"].rename(files["HTML"].with_suffix(".html")).as_uri())
    assert page.locator(_PLOT).evaluate(_AXES) == shown


def test_zooming_one_history_moves_them_all_and_their_downloads(page, site):
    visit(page, f"{site}/institutions/C/relative")
    area = page.locator(".nsewdrag").first
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 60)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.9 * box["width"], box["y"] + 60, steps=4)
    page.mouse.up()
    page.wait_for_url(re.compile("start=2009.*end="))
    chosen = re.findall(r"\d{4}-\d\d-\d\d", page.url)
    expect(page.get_by_label("From", exact=True)).to_have_value(chosen[0])
    page.wait_for_function(
        f"""(start) => [...document.querySelectorAll('{_PLOT}')]
            .filter(plot => plot.layout?.xaxis.range[0] === start).length === 3""",
        arg=chosen[0],
    )
    rows = pd.read_csv(download(page, "vs_system", "CSV"))
    assert rows["date"].between(*chosen).all()
    assert set(rows["series"]) == {"Citigroup", "Peer lower quartile", "Peer upper quartile"}
    page.locator(".nsewdrag").first.dblclick(force=True)
    expect(page).to_have_url(f"{site}/institutions/C/relative")


def test_a_pack_is_reordered_and_drawn_for_a_past_day_by_url_and_command(
    page, installation, site, tmp_path
):
    charts = [
        {"page": "/institutions/C/curves?period=3m", "chart": "cds_spread-history"},
        {"page": "/system?source=ipod", "chart": "systemic-index"},
    ]
    pack = {"name": "Monthly", "charts": charts}
    httpx.post(f"{site}/api/v1/packs", json=pack, trust_env=False).raise_for_status()
    visit(page, f"{site}/packs/monthly")
    press(page, "Move down")
    expect(page.locator("main .card").first).to_contain_text("Not drawn")
    assert [each["page"] for each in api(site, "/packs/monthly")["charts"]] == [
        each["page"] for each in reversed(charts)
    ]
    workbook = fetch(f"{site}/packs/monthly.xlsx", date="2008-09-15").content
    sheets = pd.read_excel(io.BytesIO(workbook), None, engine="calamine")
    assert list(sheets) == ["contents", "chart 2"]
    days = sheets["chart 2"]["date"].dt.strftime("%F")
    assert (days.min(), days.max()) == ("2008-06-16", "2008-09-15")
    done = installation.run("pack", "Monthly", "--date", "2008-09-15", "-o", tmp_path / "m.pdf")
    assert (tmp_path / "m.pdf").read_bytes().startswith(b"%PDF")
    assert "Not drawn" in done.stderr


def test_an_export_takes_a_period_a_title_and_a_size_and_leaves_out_hidden_lines(site):
    query = {"banks": "C,JPM", "period": "3m", "log": 1, "title": "Mine", "width": 600}
    query |= {"height": 500, "hide": '["Citigroup"]'}
    figure = json.loads(fetch(f"{site}/charts/compare/comparison.json", **query).content)
    layout = figure["layout"]
    assert (layout["title"]["text"], layout["width"], layout["height"]) == ("Mine", 600, 500)
    assert (layout["yaxis"]["type"], len(figure["data"][-1]["x"])) == ("log", 66)
    assert "Citigroup" not in {trace["name"] for trace in figure["data"]}
    for wrong in ({"width": 9}, {"start": "2009-01-01", "end": "2008-01-01"}, {"hide": "C"}):
        assert fetch(f"{site}/charts/compare/comparison.json", **wrong).status_code == 422
