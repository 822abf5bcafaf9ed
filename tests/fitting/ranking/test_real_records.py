"""The ranking on real histories, through the whole product. The method pages quote these figures.

The expected ROC areas of single signals were computed independently, with pandas.
"""

import pytest

from tests.support.service import Service

GROUP = "everyone"


def backtest(databases, files):
    with databases.fresh_engine() as engine:
        service = Service(engine)
        for path in files:
            service.load(path)
        everyone = [each["id"] for each in service.get("/institutions")]
        service.http.put(f"/groups/{GROUP}", json={"name": "All firms", "members": everyone})
        service.fit("ranking")
        report = service.get("/backtest", group=GROUP)
        first = service.get("/ranking", group=GROUP, date="2008-09-12", limit=3)
    areas = report["within_date_areas"] | report["ranking"]["areas"]
    return report, {name: found["area"] for name, found in areas.items() if found}, first


def test_twenty_us_financial_firms(databases, real_data):
    _, areas, first = backtest(databases, [real_data / "market" / "us-financials.xlsx"])
    expected = {
        "cds_spread": 0.69,
        "vs_system_cds_as_known": 0.69,
        "vs_resilient_cds_as_known": 0.69,
        "jump": 0.52,
        "equity_to_assets": 0.75,
        "share_volatility": 0.86,
        "drawdown": 0.91,
        "merton_distance": 0.91,
    }
    assert {name: areas[name] for name in expected} == pytest.approx(expected, abs=0.02)
    assert areas["ranking"] >= 0.82
    assert "LEH" in [row["institution"] for row in first]


def test_sixty_one_share_prices(databases, more_data):
    files = sorted((more_data / "warning" / "prices-2008").iterdir())
    report, areas, _ = backtest(databases, files)
    assert report["ranking"]["areas"]["ranking"]["events"] == 9
    assert (areas["drawdown"], areas["share_volatility"]) == pytest.approx((0.81, 0.79), abs=0.02)
    assert areas["ranking"] >= 0.78
    (rule,) = (rule for rule in report["rules"] if rule["rule"] == "shares-fall")
    assert sum(filter(None, rule["under_alert_30_days_before"])) == 8
    assert rule["false_alarms_a_bank_year"] == pytest.approx(0.07, abs=0.01)
