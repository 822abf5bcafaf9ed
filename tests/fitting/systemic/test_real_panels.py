"""Twenty US financial firms, through the whole product. The method pages quote these figures."""

import pytest

from tests.support.panels import wide

GROUP = "us"


@pytest.fixture(scope="module")
def us(module_service, real_data):
    module_service.load(real_data / "market" / "us-financials.xlsx")
    everyone = [each["id"] for each in module_service.get("/institutions")]
    module_service.http.put(f"/groups/{GROUP}", json={"name": "US firms", "members": everyone})
    settings = {"resilient_banks": {GROUP: "JPM"}}
    module_service.http.patch("/models/systemic_cds/settings", json=settings)
    module_service.fit("systemic_cds", "systemic_cds_as_known")
    return module_service


@pytest.mark.parametrize("measure", ["crisis_level_cds", "crisis_level_cds_as_known"])
@pytest.mark.parametrize("group", ["all", GROUP])
def test_the_crisis_level_reaches_four_in_autumn_2008_and_only_in_that_crisis(us, measure, group):
    level = wide(us, measure)[group]
    assert level["2008-09-15":"2008-11-30"].max() == 4
    assert set(level.index[level == 4].year) == {2008, 2009}
    assert level["2005":"2006"].max() == 0


def test_lehmans_event_table_is_near_the_papers(us):
    """Matros and Vilsmeier's Table 6 has 297.07 bp, from another vendor's quotes."""
    table = us.get("/event-tables", date="2008-09-15", group=GROUP)[1]
    lehman = next(row for row in table["rows"] if row["institution"] == "LEH")
    assert 1e4 * lehman["means"][0] == pytest.approx(296.0, abs=0.05)


def test_the_backtest_is_the_documented_one(us):
    report = us.get("/backtest", group=GROUP)
    assert [e["institution"] for e in report["events"]] == [
        "FNMA",
        "FMCC",
        "LEH",
        "AIG",
        "C",
        "BAC",
    ]
    found = {
        r["rule"]: (r["hits"], r["false_alarms"], round(r["roc_area"], 2)) for r in report["rules"]
    }
    assert found == {
        "band-1": (6, 3, 0.60),
        "band-2": (6, 2, 0.60),
        "band-3": (6, 3, 0.60),
        "band-4": (6, 0, 0.60),
        "index-jump": (4, 6, 0.54),
        "above-peers": (4, 27, 0.66),
        "above-history": (1, 21, 0.97),
    }
