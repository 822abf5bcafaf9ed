"""Charts and briefings by URL and by command, on the demo."""

import io
import json
import re

import pandas as pd
import pytest

from bankrisk_dashboard.common.client import ApiClient, ApiError
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.publishing import images
from bankrisk_dashboard.publishing.exhibits import exhibits
from bankrisk_dashboard.publishing.formats import as_file
from tests.dashboard.test_every_page import EVERYWHERE
from tests.support.pages import api, download, fetch, visit


def table(url, **query):
    return pd.read_csv(io.BytesIO(fetch(url, **query).content))


def test_every_chart_has_a_title_a_source_a_date_and_numbers(demo_url):
    client, count = ApiClient(f"{demo_url}/api/v1"), 0
    for path in EVERYWHERE:
        view = View(client, path, "")
        found = exhibits(view)
        assert found.keys() == view.drawings.keys()
        for name, exhibit in found.items():
            rows = pd.read_csv(io.BytesIO(as_file(exhibit, "csv")), low_memory=False)
            assert len(rows), name
            assert rows[["unit", "title", "source", "data_date"]].notna().all(axis=None), name
            assert rows["flags"].str.contains("simulated").all(), name
            assert re.search(r"from imported \w", exhibit.source), name
            assert (
                "Simulated"
                in json.loads(as_file(exhibit, "json"))["layout"]["annotations"][-1]["text"]
            )
            count += 1
    assert count > 30


def test_a_chart_that_rounds_or_averages_exports_the_api_s_own_numbers(demo_url):
    cells = table(f"{demo_url}/charts/system/heat-map.csv")
    (series,) = api(demo_url, "/estimates/series", measure="vs_system_cds", institution="KEST")
    assert cells[cells["institution"] == "KEST"]["value"].tolist() == series["values"]
    pairs = table(f"{demo_url}/charts/contagion/distress-matrix.csv")
    matrix = api(demo_url, "/distress-matrix")
    first, second = matrix["institutions"][:2]
    assert (
        pairs.set_index(["institution", "given"])["value"][first, second]
        == matrix["conditional"][0][1]
    )
    assert table(f"{demo_url}/charts/system/weights.csv")["value"].sum() == pytest.approx(1)


def test_a_download_follows_the_slider(page, demo_url):
    visit(page, f"{demo_url}/institutions/KEST/distance")
    page.get_by_role("slider", name="Distance to default").focus()
    page.keyboard.press("End")
    page.wait_for_url(re.compile("distance=8"))
    assert "If at 8.0 σ" in set(pd.read_csv(download(page, "what-if", "CSV"))["series"])


@pytest.mark.parametrize(
    ("address", "status", "words"),
    [
        ("charts/system/nothing.csv", 404, "systemic-index, heat-map, weights"),
        ("charts/system/weights.gif", 404, "ends in one of"),
        ("charts/nowhere/weights.csv", 404, "no such page"),
        ("charts/compare/comparison.csv?measure=cds_sprad", 422, "measure must be one of"),
        ("charts/compare/comparison.csv?horizon=4.5", 422, "horizon must be one of"),
        ("charts/compare/comparison.csv?banks=Aldermor Bank", 404, "Did you mean"),
        ("briefing?date=yesterday", 422, "date must be a day"),
        ("briefing/nobody", 404, "nobody"),
    ],
)
def test_a_file_is_refused_rather_than_drawn_from_a_guess(demo_url, address, status, words):
    reply = fetch(f"{demo_url}/{address}")
    assert (reply.status_code, words in reply.text) == (status, True), reply.text[:300]


def test_a_briefing_of_a_past_day_holds_nothing_later(page, demo_url):
    (index,) = api(demo_url, "/estimates/series", measure="systemic_index_cds")
    day = index["dates"][600]
    for address in ("briefing", "briefing/KEST"):
        page.goto(f"{demo_url}/{address}?date={day}")
        plot = page.locator(".js-plotly-plot").first
        assert plot.evaluate("plot => plot.data.flatMap((t) => t.x).sort().at(-1)") == day
        assert "Simulated data" in page.locator("header").inner_text()


def test_the_command_writes_what_the_url_gives(demo_installation, demo_url, tmp_path):
    arguments = ("cds_pd", "--institution", "kest", "--horizon", 1, "--demo")
    demo_installation.run("chart", *arguments, "-o", tmp_path / "pd.csv")
    by_url = fetch(f"{demo_url}/charts/compare/comparison.csv?measure=cds_pd&banks=KEST&horizon=1")
    assert (tmp_path / "pd.csv").read_bytes() == by_url.content


def test_without_a_browser_images_are_refused_with_advice(monkeypatch, tmp_path):
    monkeypatch.setenv("BANKRISK_BROWSER", str(tmp_path / "absent"))
    with pytest.raises(ApiError, match="Images need Chromium or Chrome"):
        images.as_image({}, "png")
