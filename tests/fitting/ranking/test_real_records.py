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


def outcomes(report):
    """By rule, the events under alert a month before, and the false alarms."""
    return {
        rule["rule"]: (sum(filter(None, rule["under_alert_30_days_before"])), rule["false_alarms"])
        for rule in report["rules"]
    }


def test_twenty_us_financial_firms(databases, real_data):
    report, areas, first = backtest(databases, [real_data / "market" / "us-financials.xlsx"])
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
    assert outcomes(report) == {
        "band-1": (6, 3),
        "band-2": (6, 2),
        "band-3": (6, 3),
        "band-4": (4, 0),
        "index-jump": (0, 6),
        "shares-fall": (5, 16),
        "above-history": (6, 21),
        "above-peers": (4, 27),
    }


def test_sixty_one_share_prices(databases, more_data):
    files = sorted((more_data / "warning" / "prices-2008").iterdir())
    report, areas, _ = backtest(databases, files)
    assert report["ranking"]["areas"]["ranking"]["events"] == 9
    assert (areas["drawdown"], areas["share_volatility"]) == pytest.approx((0.81, 0.79), abs=0.02)
    assert areas["ranking"] >= 0.78
    (rule,) = (rule for rule in report["rules"] if rule["rule"] == "shares-fall")
    assert outcomes(report) == {"shares-fall": (8, 50)}
    assert rule["false_alarms_a_bank_year"] == pytest.approx(0.07, abs=0.01)


def test_four_hundred_banks_ratios(databases, more_data):
    files = [more_data / "warning" / name for name in ("ratios-2008.xlsx", "fdic-failures.csv")]
    _, areas, _ = backtest(databases, files)
    assert (areas["ranking"], areas["texas_ratio"]) == pytest.approx((0.94, 0.91), abs=0.01)
