"""A supervisor, an analyst and a newcomer, each from start to finish."""

import re
import struct
from xml.etree import ElementTree

import pandas as pd
import pytest
from playwright.sync_api import expect

from bankrisk_dashboard.common import formatting
from tests.support.pages import api, choose, download, visit, wait_for_charts


def test_a_supervisor_goes_from_an_alert_to_the_bank_and_its_cause(page, demo_url):
    latest = api(demo_url, "/alerts", open=True, acknowledged=False, about="bank")
    alert = next(each for each in latest if each["institution"] == "KEST")
    day = alert["fired"]
    query = {"measure": "cds_spread", "institution": "KEST", "horizon": 5, "tier": "senior"}
    (quote,) = api(demo_url, "/estimates/latest", end=day, **query)

    visit(page, demo_url)
    row = page.locator(".alerts li", has_text=alert["message"].partition(": ")[2])
    row.get_by_role("link", name=alert["rule_name"]).click()
    expect(page.locator("h1")).to_have_text("Kestrelby Savings")
    expect(page.locator("#frame")).to_contain_text(f"chosen date is {formatting.day(day)}")
    expect(page.locator(".alerts")).to_contain_text(alert["message"])
    words = page.locator(".lead")
    expect(words).to_contain_text(f"five years cost {1e4 * quote['value']:.1f} bp a year")
    expect(words).to_contain_text("more than for any of its 10 peers")
    expect(words).to_contain_text(re.compile(r"from its shares \(lower is worse\) fell"))

    page.get_by_role("link", name="Default in a year, from options").click()
    expect(page.get_by_role("heading", name="What is behind the CDS spread")).to_be_visible()
    expect(page).to_have_url(re.compile(f"KEST/options.*date={day}"))
    page.get_by_role("link", name="Back to the latest").click()
    expect(page).to_have_url(f"{demo_url}/institutions/KEST/options")


def test_an_analyst_compares_three_banks_and_downloads_the_chart_and_its_data(page, demo_url):
    visit(page, f"{demo_url}/institutions/KEST")
    page.locator("main").get_by_role("link", name="Compare").click()
    for typed, name in (("aldm", "Aldermoor"), ("farr", "Farrowdale")):
        expect(page.locator("h1")).to_have_text("Compare")
        wait_for_charts(page)
        page.get_by_role("textbox", name="Banks").fill(typed)
        page.get_by_role("option", name=name).click()
        expect(page.locator(".legend")).to_contain_text(name)
    choose(page, "Measure", "CDS-implied default probability")
    expect(page.locator("main h2").first).to_contain_text("CDS-implied default probability, 5Y")
    choose(page, "Horizon", re.compile("^1Y"))
    expect(page.locator("main h2").first).to_contain_text("1Y senior")
    expect(page).to_have_url(re.compile("banks=KEST%2CALDM%2CFARD&measure=cds_pd&horizon=1"))

    query = {"measure": "cds_pd", "horizon": 1, "tier": "senior", "limit": 100_000}
    everyone = pd.DataFrame(api(demo_url, "/estimates", institution="all", **query))
    last_day = everyone["date"].max()
    csv = pd.read_csv(download(page, "comparison", "CSV"))
    workbook = pd.read_excel(download(page, "comparison", "xlsx"), None, engine="calamine")
    for table in (csv, workbook["numbers"].astype({"date": str})):
        assert set(table["institution"].dropna()) == {"KEST", "ALDM", "FARD"}
        for bank, rows in table.groupby("institution"):
            wanted = everyone[everyone["institution"] == bank]
            assert rows["date"].tolist() == wanted["date"].tolist()
            assert rows["value"].tolist() == wanted["value"].tolist()
        median = table[table["series"] == "Peer median"]["value"].iloc[-1]
        assert median == pytest.approx(everyone[everyone["date"] == last_day]["value"].median())
        assert table["flags"].str.contains("simulated").all()
    assert "Simulated data" in workbook["about"].to_csv()

    drawn = " ".join(ElementTree.parse(download(page, "comparison", "SVG")).getroot().itertext())
    for words in (
        "CDS-implied default probability, 1Y senior",
        "probability, %",
        "Source: bankrisk (Hazard curves), from imported CDS quotes (Simulated).",
        f"Data to {formatting.day(last_day)}",
        "Simulated data",
        "Farrowdale Bank",
    ):
        assert words in drawn
    png = download(page, "comparison", "PNG").read_bytes()
    assert png.startswith(b"\x89PNG")
    assert struct.unpack(">I", png[16:20]) == (1920,)
