import re

import pytest
from playwright.sync_api import expect

from tests.support.pages import api, choose, wait_for_charts
from tests.support.processes import wait_for_fits


def test_the_demo_has_only_simulated_events_and_no_bank_is_missing(demo_url):
    events = api(demo_url, "/events")
    assert len(events) == 5
    assert all(event["name"].endswith("(simulated)") for event in events)
    for measure in ("systemic_index_cds", "systemic_index_ipod"):
        (series,) = api(demo_url, "/estimates/series", measure=measure)
        assert not any("renormalised" in flags for flags in series["flags"])


@pytest.mark.parametrize("query", ["source=ipod", "source=ipod&view=as-known&spread=vs_history"])
def test_the_system_page_draws_the_option_side(page, demo_url, query):
    page.goto(f"{demo_url}/system?{query}")
    expect(page.locator("main h2").first).to_contain_text("Option PoD systemic index")
    wait_for_charts(page)
    expect(page.locator(".heatmaplayer image")).to_be_attached()
    choose(page, "Before", "Dunmarrow Bancorp fails")
    expect(page.locator("#event-table tbody tr").first).to_contain_text("Dunmarrow")
    nearest = page.locator("#event-table tbody td:nth-child(2)").all_inner_texts()
    means = [float(text.replace("−", "-").replace(",", "")) for text in nearest if text != "–"]
    assert len(means) > 3
    assert means == sorted(means, reverse=True)


def test_an_alert_is_acknowledged_in_the_page(page, demo_url):
    page.goto(f"{demo_url}/alerts")
    alert = page.locator(".alerts li", has_text="median of its peers").first
    alert.get_by_label("Note").fill("<b>Called</b>")
    alert.get_by_role("button", name="Acknowledge").click()
    expect(alert).to_contain_text(re.compile("acknowledged .*: <b>Called</b>"))
    assert [each["note"] for each in api(demo_url, "/alerts", acknowledged=True)] == [
        "<b>Called</b>"
    ]
    alert.get_by_role("button", name="Undo").click()
    expect(alert).not_to_contain_text("acknowledged")


def test_a_rule_is_added_in_screen_units_edited_and_deleted(page, demo_url):
    page.goto(f"{demo_url}/rules")
    page.get_by_label("Name", exact=True).fill("Wide spread")
    choose(page, "Watches", re.compile("^Level$"))
    expect(page.locator("#rule-hint")).to_contain_text("spread or PoD itself")
    page.get_by_label("Fires at").fill("300")
    page.get_by_label("Ends beyond").fill("400")
    page.get_by_role("button", name="Add").click()
    expect(page.get_by_role("alert").filter(has_text="at or below its threshold")).to_be_visible()
    page.get_by_label("Ends beyond").fill("250")
    page.get_by_role("button", name="Add").click()
    page.get_by_role("link", name="Wide spread").click()
    expect(page.get_by_label("Fires at")).to_have_value("300 bp")
    choose(page, "State", "Off")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("tr", has_text="Wide spread")).to_contain_text("Off")
    rule = next(each for each in api(demo_url, "/alert-rules") if each["id"] == "wide-spread")
    assert (rule["threshold"], rule["rearm_below"], rule["enabled"]) == (0.03, 0.025, False)
    page.get_by_role("button", name="Delete").click()
    expect(page.locator("main")).not_to_contain_text("Wide spread")
    wait_for_fits(demo_url)


def test_an_event_is_added_and_deleted(page, demo_url):
    page.goto(f"{demo_url}/calendar")
    page.get_by_label("Date", exact=True).fill("2020-02-03")
    page.get_by_label("Event", exact=True).fill("Drill")
    choose(page, "Kind", "Rescue")
    page.get_by_role("button", name="Add").click()
    expect(page.locator("#event-problem")).to_contain_text("a rescue needs an institution")
    page.get_by_label("Institution").fill("kest")
    page.get_by_role("button", name="Add").click()
    row = page.locator("tr", has_text="Drill")
    expect(row).to_contain_text("Kestrelby Savings")
    row.get_by_role("link", name="Edit").click()
    page.get_by_role("button", name="Delete").click()
    expect(row).to_have_count(0)


def test_the_reference_bank_is_chosen_in_the_page(page, demo_url):
    def chosen():
        model = next(each for each in api(demo_url, "/models") if each["id"] == "systemic_cds")
        return model["settings"]["resilient_banks"]

    page.goto(f"{demo_url}/system")
    for option, expected in (("Elmsgarth", {"all": "ELMG"}), ("Automatic", {})):
        choose(page, "Reference bank", option)
        with page.expect_response(lambda reply: "written.data" in (reply.request.post_data or "")):
            page.get_by_role("button", name="Save").click()
        assert chosen() == expected
        page.reload()
    wait_for_fits(demo_url)


def test_the_stress_behind_srisk_is_adjusted(page, demo_url):
    page.goto(f"{demo_url}/contagion")
    choose(page, "Market falls by", "60%")
    total = api(demo_url, "/srisk", market_fall=0.6)["total"]
    expect(page.locator("main")).to_contain_text(f"add up to {total:,.0f}")
