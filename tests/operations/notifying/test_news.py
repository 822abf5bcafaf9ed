"""Real imports and fits, on days that end today: which alerts are told, and to whom."""

from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pandas as pd
import pytest

from bankrisk.config import Config
from bankrisk.fitting.warning import alerts
from bankrisk.operations.notifying.notifier import notify
from tests.support.made_up import curve
from tests.support.provider import in_background
from tests.support.receivers import Hook, Mailbox

BANKS = ("ALPHA", "BETA", "GAMMA", "DELTA")
RULE = {"name": "Wide", "signal": "level", "source": "cds", "threshold": 0.05}


def quotes(days_ago, banks=BANKS, **spreads):
    today = datetime.now(UTC).date()
    return pd.concat(
        curve(today - timedelta(ago), bank, {"5Y": spreads.get(bank, 100 + 10 * n + ago % 2)})
        for ago in days_ago
        for n, bank in enumerate(banks)
    )


class Desk:
    def __init__(self, service, mailbox, hook):
        self.service, self.mailbox, self.hook = service, mailbox, hook
        for rule in service.get("/alert-rules"):
            service.http.delete(f"/alert-rules/{rule['id']}")
        self.put("/alert-rules/wide", RULE)
        self.put("/notifications/channels/mail", mailbox.channel)
        self.put("/notifications/channels/hook", hook.channel)

    def put(self, path, body):
        assert self.service.http.put(path, json=body).status_code == 200

    def subscribe(self, name=None, **fields):
        to = {"channel": "mail", "address": f"{name}@example.org"} if name else {"channel": "hook"}
        reply = self.service.http.post("/notifications/subscriptions", json=to | fields)
        assert reply.status_code == 201, reply.text

    def after(self, content=None):
        """The webhook's new events, once this has been imported and fitted."""
        if content is not None:
            self.service.load(content)
        self.service.fit()
        with self.service.engine.begin() as connection:
            # No worker runs here to find that the queued jobs have nothing left to do.
            connection.exec_driver_sql("UPDATE jobs SET status = 'succeeded'")
        return self.look()

    def look(self):
        self.hook.posts.clear()
        self.mailbox.mails.clear()
        notify(self.service.engine, Config(public_url="https://risk.example"))
        return self.hook.events

    def alerted(self):
        return sorted(alert["institution"] for alert in self.service.get("/alerts"))

    def morning(self):
        with self.service.engine.begin() as connection:
            connection.exec_driver_sql("""
                UPDATE subscriptions SET digested_at = digested_at - interval '1 day';
                UPDATE alert_news SET noticed_at = noticed_at - interval '1 day'
            """)
        return self.look()


@pytest.fixture
def desk(service):
    with Mailbox().open() as mailbox, in_background(Hook()) as hook:
        yield Desk(service, mailbox, hook)


def told(events):
    return [alert["institution"] for event in events for alert in event["data"]["alerts"]]


def test_a_new_days_alert_is_one_message_for_each_address_that_covers_the_bank(desk):
    desk.after(quotes(range(2, 12)))
    desk.put("/groups/pair", {"name": "Pair", "members": ["ALPHA", "BETA"]})
    desk.put("/watchlists/calm", {"name": "Calm", "members": ["GAMMA"]})
    desk.put("/watchlists/close", {"name": "Close", "members": ["ALPHA"]})
    for scope in ({}, {"group": "pair"}, {"watchlist": "close"}):
        desk.subscribe("ann", **scope)
        desk.subscribe(**scope)
    desk.subscribe("bo", watchlist="calm")
    desk.subscribe("cy", timing="digest")
    desk.subscribe("cy", timing="digest", group="pair")
    assert told(desk.after(quotes([1], BANKS[:2], ALPHA=900))) == ["ALPHA"]
    (mail,) = desk.mailbox.mails
    assert mail.recipients == ["ann@example.org"]
    assert "ALPHA" in mail["subject"]
    assert desk.look() == []

    # The same day's quotes for the other banks arrive in a later file.
    assert told(desk.after(quotes([1], BANKS[2:], GAMMA=600))) == ["GAMMA"]
    assert sorted(mail["to"] for mail in desk.mailbox.mails) == [
        "ann@example.org",
        "bo@example.org",
    ]

    assert desk.morning() == []
    (digest,) = desk.mailbox.mails
    text = digest.get_content()
    assert (digest["to"], digest["subject"][-12:]) == ("cy@example.org", "2 new alerts")
    assert text.count("(Wide, ") == 2
    assert "- 1. ALPHA (was 4)" in text
    assert "- 1. ALPHA (was 2)" in text
    desk.morning()
    assert desk.mailbox.mails == []


def test_replayed_history_sends_nothing(desk):
    desk.subscribe()
    desk.subscribe(timing="digest")
    assert desk.after(quotes(range(40, 44))) == []
    assert desk.after(quotes(range(30, 40), ALPHA=900)) == desk.morning() == []
    assert desk.alerted() == ["ALPHA"]

    # Recent days, but of banks that are imported for the first time.
    assert desk.after(quotes(range(1, 5), ("NEW", "OTHER", "THIRD"), NEW=900)) == []
    assert desk.alerted() == ["ALPHA", "NEW"]

    # A correction and a changed rule, which even share their job with a new, calm day.
    desk.service.load(quotes([1], ("OTHER",), OTHER=700))
    desk.put("/alert-rules/any", RULE | {"threshold": 0.001})
    assert desk.after(quotes([0], ("THIRD",))) == []
    assert desk.alerted().count("OTHER") == 2
    assert told(desk.morning()) == []


def test_a_feed_that_stops_is_told_though_nothing_was_imported(desk, monkeypatch):
    stopped = {"name": "Stopped", "signal": "feed_overdue", "threshold": 7}
    desk.put("/alert-rules/stopped", stopped)
    desk.subscribe()
    desk.subscribe("ann", timing="digest")
    with monkeypatch.context() as earlier:
        then = datetime.now(UTC) - timedelta(6)
        earlier.setattr(alerts, "datetime", SimpleNamespace(now=lambda _: then))
        assert desk.after(quotes(range(11, 30))) == []
    with desk.service.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE fits SET known_at = known_at - interval '6 days'")
    (event,) = desk.after()
    assert event["subject"].startswith("bankrisk: All banks: No CDS quotes had arrived")
    assert event["data"]["link"] == "https://risk.example/alerts?group=all&about=data"
    desk.morning()
    assert "No CDS quotes had arrived" in desk.mailbox.mails[0].get_content()

    desk.put("/alert-rules/sooner", stopped | {"threshold": 6})
    assert desk.after() == []
    assert desk.alerted() == ["all", "all"]


def test_the_newest_accounts_are_news_though_they_come_late(desk):
    def accounts(days_ago, **ratios):
        day = datetime.now(UTC).date() - timedelta(days_ago)
        rows = [(day, bank, ratios.get(bank, 10 + n)) for n, bank in enumerate(BANKS)]
        return pd.DataFrame(rows, columns=["date", "institution", "equity_to_assets_pct"])

    thin = {"name": "Thin", "signal": "equity_to_assets", "threshold": 0.05}
    desk.put("/alert-rules/thin", thin)
    desk.put("/alert-rules/worst", {"name": "Worst", "signal": "rank", "threshold": 1})
    desk.subscribe()
    assert desk.after(accounts(280)) == []
    backlog = pd.concat([accounts(190, BETA=3), accounts(95, BETA=3, GAMMA=2)])
    assert told(desk.after(backlog)) == ["GAMMA", "GAMMA"]
    assert desk.alerted().count("BETA") == 2
