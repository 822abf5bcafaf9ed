import math
import re

import httpx
from playwright.sync_api import expect

SLIDER_LINE = "document.querySelector('#chart-what-if .js-plotly-plot')?.data?.[1].y[3]"


def test_the_slider_shows_the_model_s_curve_at_its_distance(page, demo_url):
    page.goto(f"{demo_url}/institutions/KEST/distance")
    page.wait_for_function(f"() => {SLIDER_LINE}")
    page.get_by_role("slider", name="Distance to default").focus()
    page.keyboard.press("End")
    query = {"institution": "KEST", "state": 8, "horizon": 5}
    reply = httpx.get(f"{demo_url}/api/v1/curve-models/curves", params=query, trust_env=False)
    (rate,) = reply.json()["data"][0]["rates"]
    expect(page.locator("#what-if-reading")).to_contain_text(
        re.compile(f"At 8.0 σ .* {-100 * math.expm1(-5 * rate):.2f}% within five")
    )
    page.wait_for_function(f"() => Math.abs({SLIDER_LINE} - {100 * rate}) < 1e-9")


def test_the_fitted_curves_follow_the_day_clicked(page, demo_url):
    page.goto(f"{demo_url}/institutions/KEST/curve-models")
    title = page.get_by_role("heading", name="Market and models")
    latest = title.inner_text()
    page.locator(".card", has_text="Instant hazard over time").locator(".nsewdrag").click(
        force=True
    )
    expect(page).to_have_url(re.compile("date="))
    expect(title).not_to_have_text(latest)
    expect(title).to_contain_text(page.url[-10:-6])
    expect(page.locator("#chart-fitted-curves .scatterlayer .trace")).to_have_count(5)


def test_a_bank_with_one_tenor_has_the_equity_view_and_a_reason(page, demo_url):
    page.goto(f"{demo_url}/institutions/LARK/distance")
    expect(page.locator("main")).to_contain_text("this history has only 5Y")
    expect(page.locator(".figure", has_text="Distance from shares")).to_contain_text("σ")
