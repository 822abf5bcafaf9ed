"""Rules on shares, accounts, any measure and the ranking; and alerts about whole feeds."""

import pandas as pd
import pytest

from tests.support.ranked_banks import accounts, bank, shares, spreads

RULES = {
    "thin": {"signal": "equity_to_assets", "threshold": 0.06955, "rearm_below": 0.08},
    "wide": {"signal": "cds_spread", "horizon": 5, "threshold": 0.014},
    "cheap": {"signal": "share_price", "threshold": 1.01 * shares()["share_price"].min()},
    "index": {"signal": "systemic_index_cds", "threshold": 0.01},
    "apart": {"signal": "vs_system_cds", "threshold": 0.003},
    "first": {"signal": "rank", "threshold": 1},
}


def alerts(service, rule=None, **query):
    return [a for a in service.get("/alerts", limit=1000, **query) if rule in (None, a["rule"])]


@pytest.fixture(scope="module")
def watched(module_service):
    quotes = spreads()
    for frame in (shares(), quotes[quotes["date"] <= "2022-11-30"], accounts()):
        module_service.load(frame)
    for name, rule in RULES.items():
        saved = module_service.http.put(f"/alert-rules/{name}", json={"name": name} | rule)
        assert saved.is_success, saved.text
    module_service.fit("systemic_cds", "alerts")
    return module_service


def test_a_new_installation_watches_drawdowns_and_not_weekly_jumps(watched):
    enabled = {rule["id"]: rule["enabled"] for rule in watched.get("/alert-rules")}
    assert (enabled["shares-fall"], enabled["jump"]) == (True, False)
    (alert,) = alerts(watched, "shares-fall")
    assert (alert["institution"], alert["about"]) == (bank(10), "bank")
    assert "2022-06-01" < alert["fired"] < "2022-08-01"


def test_where_lower_is_worse_a_rule_fires_below_and_only_once_accounts_are_published(watched):
    fired = {alert["institution"]: alert for alert in alerts(watched, "thin")}
    assert {name: alert["fired"] for name, alert in fired.items()} == {
        bank(11): "2021-03-01",
        bank(10): "2022-05-30",
    }
    assert fired[bank(10)]["score"] == pytest.approx(0.0695)
    assert "fell to 6.95%" in fired[bank(10)]["message"]


@pytest.mark.parametrize(
    ("rule", "subject", "about"),
    [
        ("wide", bank(9), "bank"),
        ("apart", bank(9), "bank"),
        ("index", "all", "system"),
        ("cheap", bank(10), "bank"),
    ],
)
def test_any_measure_can_be_watched(watched, rule, subject, about):
    assert [(a["institution"], a["about"]) for a in alerts(watched, rule)] == [(subject, about)]


def test_a_rule_on_the_ranking_fires_on_a_day_when_the_bank_was_first(watched):
    found = alerts(watched, "first")
    assert {alert["institution"] for alert in found} >= {bank(11)}
    for alert in found:
        (first,) = watched.get("/ranking", date=alert["fired"], limit=1)
        assert first["institution"] == alert["institution"]


def test_alerts_are_gathered_by_bank_in_the_order_of_the_ranking(watched):
    reply = watched.http.get("/alerts/by-bank", params={"end": "2022-09-01"}).json()
    ranks = {r["institution"]: r["rank"] for r in watched.get("/ranking", date="2022-09-01")}
    shown = [row["institution"] for row in reply["data"]]
    assert shown == sorted({*shown, bank(9), bank(10), bank(11)}, key=ranks.get)
    assert sum(row["count"] for row in reply["data"]) == reply["meta"]["alerts"]["bank"]
    assert all(
        a["institution"] == row["institution"] for row in reply["data"] for a in row["alerts"]
    )


def test_a_feed_that_stops_while_others_go_on_raises_an_alert_about_the_data(watched):
    found = {a["fired"]: a["message"] for a in alerts(watched, "feed-stopped", about="data")}
    assert list(found) == ["2023-01-07", "2022-12-08"]
    assert "No CDS quotes had arrived" in found["2022-12-08"]
    assert alerts(watched, "feed-stopped", about="bank") == []


def test_the_only_feed_stops_and_comes_back(service):
    today = pd.Timestamp(service.now()).tz_localize(None).normalize()
    quotes = spreads().query("date > '2022-11-01'")
    quotes["date"] = quotes["date"].rank(method="dense").astype(int)
    quotes["date"] = pd.bdate_range(end=today, periods=quotes["date"].max() + 1)[quotes["date"]]
    service.load(quotes[quotes["date"] < today - pd.Timedelta(days=20)])
    service.fit("alerts")
    (alert,) = alerts(service, about="data", open=True)
    assert (alert["rule"], alert["institution"]) == ("feed-stopped", "all")

    account = {"name": "ann", "password": "a made-up password"}
    service.http.post("/accounts", json=account | {"role": "admin"})
    service.http.post("/session", json=account)
    assert service.http.put(f"/alerts/{alert['id']}/acknowledgement").is_success
    service.load(quotes[quotes["date"] == quotes["date"].max()])
    service.fit("alerts")
    (ended,) = alerts(service, "feed-stopped")
    assert (ended["cleared"], ended["acknowledged_by"]) == (f"{quotes['date'].max():%F}", "ann")


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"signal": "cds_pd"}, "needs a horizon"),
        ({"signal": "drawdown", "horizon": 1}, "takes no horizon"),
        ({"signal": "merton_distance", "rearm_below": 0.5}, "at or above"),
        ({"signal": "rank", "tier": "senior"}, "takes no tier"),
    ],
)
def test_a_bad_rule_is_refused(watched, fields, complaint):
    response = watched.http.put("/alert-rules/x", json={"name": "X", "threshold": 1} | fields)
    assert (response.status_code, complaint in response.json()["detail"]) == (422, True)
