"""Alerts and the backtest, from an upload to the REST API."""

import numpy as np
import pandas as pd
import pytest

from tests.support.panels import DATES, TROUBLE, as_quotes, day, spreads_bp

AS_KNOWN = [
    *(f"{m}_cds_as_known" for m in ("systemic_index", "crisis_level", "vs_system", "vs_resilient")),
    "vs_history_cds",
]
MODELS = ("systemic_cds_as_known", "alerts")


def alerts(service, rule=None, **query):
    found = service.get("/alerts", limit=1000, **query)
    return [alert for alert in found if rule in (None, alert["rule"])]


@pytest.fixture(scope="module")
def watched(module_service):
    five = spreads_bp()
    five.iloc[300:312, 1] = five.iloc[300, 1]
    five.iloc[340:360, 2] = np.nan
    one = 0.6 * five
    one.iloc[440:, -1] *= 2
    module_service.load(pd.concat([as_quotes(five), as_quotes(one.round(2), "1Y")]))
    module_service.http.patch("/institutions/OMEGA", json={"exited_on": day(500)})
    for name, row in (("OMEGA", 500), ("ALPHA", 200)):
        event = {"date": day(row), "name": f"{name} fails", "kind": "failure", "institution": name}
        module_service.http.post("/events", json=event)
    (jump,) = (rule for rule in module_service.get("/alert-rules") if rule.pop("id") == "jump")
    module_service.http.put("/alert-rules/jump", json=jump | {"enabled": True})
    module_service.fit("alerts")
    return module_service


@pytest.mark.parametrize(
    ("rule", "bank", "fired", "words"),
    [
        ("above-peers", "OMEGA", TROUBLE, "times the median of its peers"),
        ("above-history", "OMEGA", TROUBLE, "times its own three-year mean"),
        ("jump", "OMEGA", TROUBLE, "% in a week, to"),
        ("index-jump", "all", TROUBLE, "The CDS index rose"),
        ("inverted-curve", "OMEGA", 441, "was +20% against the five-year spread"),
        ("quotes-frozen", "BETA", 306, "for 8 days"),
        ("quotes-overdue", "GAMMA", 345, "9 days overdue"),
    ],
)
def test_a_default_rule_fires_once_for_its_episode_and_says_why(watched, rule, bank, fired, words):
    (alert,) = alerts(watched, rule)
    assert (alert["institution"], alert["fired"]) == (bank, day(fired))
    assert words in alert["message"]


def test_a_band_is_crossed_and_an_exit_ends_a_banks_alerts(watched):
    assert day(TROUBLE) in [alert["fired"] for alert in alerts(watched, "band-2")]
    assert alerts(watched, "above-peers")[0]["cleared"] == day(500)
    assert alerts(watched, "above-peers", open=True) == []
    assert len(alerts(watched, "above-peers", open=True, end=day(499))) == 1
    idle = watched.get("/fits", model="alerts", latest=True)[0]["diagnostics"]["idle_rules"]
    assert set(idle) == {"pod-parts-from-cds", "shares-fall"}


def test_an_alert_lapses_when_its_bank_has_long_been_silent(service):
    grid = spreads_bp()
    grid.iloc[100:, 1] *= 4
    grid.iloc[121:450, 1] = np.nan
    service.load(as_quotes(grid))
    service.fit("alerts")
    found = {a["fired"]: a["cleared"] for a in alerts(service, "above-peers", institution="BETA")}
    assert found == {day(100): f"{DATES[120] + pd.Timedelta(days=400):%Y-%m-%d}", day(450): None}


def test_alerts_are_paged_without_loss(watched):
    seen, query = [], {"limit": 3}
    while query.get("cursor", True):
        reply = watched.http.get("/alerts", params=query).json()
        seen += reply["data"]
        query["cursor"] = reply["meta"]["next_cursor"]
    assert seen == alerts(watched)
    assert len(seen) == reply["meta"]["total"] > 3


def test_the_backtest_counts_hits_misses_and_lead_time(watched):
    report = watched.get("/backtest")
    assert [event["institution"] for event in report["events"]] == ["ALPHA", "OMEGA"]
    rules = {rule["rule"]: rule for rule in report["rules"]}
    assert rules["above-peers"]["outcomes"] == [
        {"outcome": "missed", "lead_days": None},
        {"outcome": "hit", "lead_days": (DATES[500] - DATES[TROUBLE]).days},
    ]
    assert "quotes-frozen" not in rules
    assert set(report["idle_rules"]) == {"pod-parts-from-cds", "shares-fall"}
    brief = {rule["rule"]: rule for rule in watched.get("/backtest", horizon_days=30)["rules"]}
    assert (brief["jump"]["hits"], brief["jump"]["false_alarms"]) == (0, 1)


def test_later_data_change_no_as_known_value_and_no_alert(service):
    """Each instalment is followed by a full refit, so that nothing survives by being left alone."""
    grid = spreads_bp()
    grid["LATE"] = np.where(np.arange(len(grid)) >= 440, 9 * grid["BETA"], np.nan).round(2)
    event = {"date": day(425), "name": "Squeeze", "kind": "market", "band_after": 4}
    service.http.post("/events", json=event)
    snapshots = []
    for days in (300, 433, len(grid)):
        service.load(as_quotes(grid[:days]))
        service.fit(*MODELS, full=True)
        snapshots.append((day(days - 1), service.estimates(AS_KNOWN), alerts(service)))

    said = ("id", "rule", "institution", "fired", "score", "message")
    assert set(snapshots[1][1]["measure"]) == set(AS_KNOWN)
    assert {"band-2", "above-peers", "index-jump"} <= {a["rule"] for a in snapshots[1][2]}
    for end, values, raised in snapshots[:-1]:
        pd.testing.assert_frame_equal(service.estimates(AS_KNOWN, end=end), values)
        now = alerts(service, end=end)
        assert [[a[k] for k in said] for a in now] == [[a[k] for k in said] for a in raised]
        open_then = [a["id"] for a in raised if a["cleared"] is None]
        assert [a["id"] for a in alerts(service, end=end, open=True)] == open_then
    assert alerts(service, withdrawn=True) == []


def test_daily_updates_give_what_a_full_fit_gives(service):
    grid = spreads_bp()
    correction = grid[350:351] * 1.5
    for piece in (grid[:410], grid[410:425], grid[425:], correction):
        service.load(as_quotes(piece))
        service.fit(*MODELS)
    raised = alerts(service)
    assert {fit["rows_written"] for fit in service.fit(*MODELS, full=True)} == {0}
    assert alerts(service) == raised


def test_an_acknowledgement_survives_refits_and_rules_can_be_edited(service):
    service.load(as_quotes(spreads_bp()[:450]))
    service.fit("alerts")
    (alert,) = alerts(service, "above-peers")
    path = f"/alerts/{alert['id']}/acknowledgement"
    seen = service.http.put(path, json={"note": "Called the treasurer"}).json()["data"]
    assert alerts(service, acknowledged=True) == [seen]

    rule = {"name": "Spread above peers", "signal": "above_peers", "threshold": 50}
    service.http.put("/alert-rules/above-peers", json=rule)
    service.fit("alerts")
    assert alerts(service, "above-peers") == []
    assert [each["id"] for each in alerts(service, withdrawn=True)] == [alert["id"]]

    service.http.put("/alert-rules/above-peers", json=rule | {"threshold": 2})
    service.http.put("/groups/few", json={"name": "Few", "members": ["ALPHA", "BETA", "OMEGA"]})
    service.load(as_quotes(spreads_bp()))
    service.fit("alerts", full=True)
    assert alerts(service, "above-peers") == [seen]
    assert alerts(service, "above-peers", group="few")[0]["note"] == "Called the treasurer"

    service.http.delete(path)
    service.http.delete("/alert-rules/jump")
    service.http.delete("/groups/few")
    service.fit("alerts")
    assert alerts(service, acknowledged=True) == alerts(service, "jump") == []
    standing = "SELECT count(*) FROM alerts WHERE peer_group = 'few' AND withdrawn_at IS NULL"
    assert service.scalar(standing) == 0


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"signal": "moon"}, "one of crisis_level"),
        ({"rearm_below": 3}, "at or below"),
        ({"signal": "inversion", "source": "ipod"}, "CDS only"),
        ({"signal": "crisis_level", "threshold": 7}, "1, 2, 3 or 4"),
    ],
)
def test_a_bad_rule_is_refused(watched, fields, complaint):
    rule = {"name": "X", "signal": "jump", "threshold": 1} | fields
    response = watched.http.put("/alert-rules/x", json=rule)
    assert response.status_code == 422
    assert complaint in response.json()["detail"]
