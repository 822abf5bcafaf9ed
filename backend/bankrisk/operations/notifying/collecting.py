"""Finding the alerts that are news, and putting them in the outbox.

Every fit of the alerts replays history, so an alert's being new in the table proves nothing. It is
news if it is recent and a day appended to the data accounts for it.
"""

from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import Any

import sqlalchemy as sa

from bankrisk.config import Config
from bankrisk.operations.notifying.scopes import Scope, in_force
from bankrisk.store import properties
from bankrisk.store.jobs import jobs, pending
from bankrisk.store.notifying import news, outbox, subscriptions
from bankrisk.store.postgres import locks

LOCK = "notifying"
# The last import, and the time, at which every fit had run and its alerts had been looked at.
_SETTLED = "notifying:settled"


def collect_alerts(connection: sa.Connection, config: Config) -> None:
    """All in the caller's transaction, so after a crash the same alerts are found again."""
    locks.hold(connection, LOCK)
    now, last_import = news.clock_and_last_import(connection)
    is_settled = not jobs.unfinished_ids(connection) and not pending.count(connection)
    before = properties.get(connection, _SETTLED)
    after = before
    is_heard = bool(subscriptions.listing(connection))
    if before and before["import"] < last_import and is_heard:
        earliest = now.date() - timedelta(config.notify_within_days)
        candidates = news.unannounced(connection, datetime.fromisoformat(before["at"]), earliest)
        # While a fit stays owed, the same candidates need not be judged again and again.
        judged = [last_import, *(alert["id"] for alert in candidates)]
        if candidates and judged != before.get("judged"):
            _announce(connection, _news_among(connection, candidates, before["import"], now.date()))
            after = before | {"judged": judged}
    if before is None or (
        (is_settled or not is_heard) and _has_moved(connection, before, last_import)
    ):
        after = {"import": last_import, "at": now.isoformat()}
    if after != before:
        properties.put(connection, _SETTLED, after)


def episode_of(alert: sa.RowMapping) -> str:
    """The same in every group that holds the bank."""
    return f"{alert['rule']} {alert['subject']} {alert['fired']}"


def content_of(alert: sa.RowMapping) -> dict[str, Any]:
    kept = {
        name: alert[name] for name in ("id", "rule", "rule_name", "subject", "score", "message")
    }
    return kept | {"group": alert["peer_group"], "fired": alert["fired"].isoformat()}


def _has_moved(connection: sa.Connection, before: dict[str, Any], last_import: int) -> bool:
    """An idle service writes nothing."""
    since = datetime.fromisoformat(before["at"])
    return before["import"] != last_import or news.any_raised_after(connection, since)


def _news_among(
    connection: sa.Connection, candidates: Sequence[sa.RowMapping], after_import: int, today: date
) -> list[sa.RowMapping]:
    # East of Greenwich, a market's day is ahead of this one.
    tomorrow = today + timedelta(1)
    appended = news.days_appended(connection, after_import, candidates[0]["fired"], tomorrow)
    new_days = set().union(*appended.values())
    return [
        alert
        for alert in candidates
        # A bank's accounts count from some weeks after their date.
        if alert["fired"] in new_days
        or any(day < alert["fired"] for day in appended.get(alert["subject"], ()))
    ]


def _announce(connection: sa.Connection, alerts: list[sa.RowMapping]) -> None:
    news.record(connection, [alert["id"] for alert in alerts])
    for each in in_force(connection, "at_once") if alerts else ():
        if scope := Scope.find(connection, each.group, each.watchlist):
            for alert in filter(scope.covers, alerts):
                content = {"alerts": [content_of(alert)]}
                outbox.add(
                    connection, each.channel, each.address, "alert", content, episode_of(alert)
                )
