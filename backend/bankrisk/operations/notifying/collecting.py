"""Finding the alerts that are news, and putting them in the outbox.

Every fit of the alerts replays history, so an alert's being new in the table proves nothing. It is
news if it is recent, and either a day appended to the data accounts for it or its day had not come
at the fit before, as when a feed falls overdue. A bank's newest accounts are news though they are
imported some weeks after they count from.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any

import sqlalchemy as sa

from bankrisk.config import Config
from bankrisk.operations.notifying.scopes import Scope, in_force
from bankrisk.quant.ranking.freshness import ACCOUNTS
from bankrisk.series import SERIES
from bankrisk.store import properties
from bankrisk.store.jobs import jobs, pending
from bankrisk.store.notifying import news, outbox, subscriptions
from bankrisk.store.postgres import locks

LOCK = "notifying"
# The last import, and the time, at which every fit had run and its alerts had been looked at.
_SETTLED = "notifying:settled"
_OF_AN_ALERT = ("id", "about", "rule", "rule_name", "score", "message")


def collect_alerts(connection: sa.Connection, config: Config) -> None:
    """All in the caller's transaction, so after a crash the same alerts are found again."""
    locks.hold(connection, LOCK)
    now, last_import = news.clock_and_last_import(connection)
    is_settled = not jobs.unfinished_ids(connection) and not pending.count(connection)
    before = properties.get(connection, _SETTLED)
    after = before
    is_heard = bool(subscriptions.listing(connection))
    if before and is_heard:
        today = now.astimezone(UTC).date()
        earliest = today - timedelta(config.notify_within_days)
        oldest = min(earliest, today - timedelta(ACCOUNTS.usual))
        candidates = news.unannounced(connection, datetime.fromisoformat(before["at"]), oldest)
        # While a fit stays owed, the same candidates need not be judged again and again.
        judged = [last_import, *(alert["id"] for alert in candidates)]
        if candidates and judged != before.get("judged"):
            found = _news_among(connection, candidates, before["import"], earliest, today)
            _announce(connection, found)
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


def content_of(alert: sa.RowMapping, scope: Scope) -> dict[str, Any]:
    kept = {name: alert[name] for name in _OF_AN_ALERT}
    if alert["subject"] == alert["peer_group"]:
        # Its sentence is written for a page that shows the group.
        kept["message"] = f"{scope.name}: {alert['message']}"
    whose = {"institution": alert["subject"], "group": alert["peer_group"]}
    return kept | whose | {"fired": alert["fired"].isoformat()}


def _has_moved(connection: sa.Connection, before: dict[str, Any], last_import: int) -> bool:
    """An idle service writes nothing."""
    since = datetime.fromisoformat(before["at"])
    return before["import"] != last_import or news.any_raised_after(connection, since)


def _news_among(
    connection: sa.Connection,
    candidates: Sequence[sa.RowMapping],
    after_import: int,
    earliest: date,
    today: date,
) -> list[sa.RowMapping]:
    new_days: set[date] = set()
    first_new: dict[str, date] = defaultdict(lambda: date.max)
    published: set[tuple[str, date]] = set()
    # East of Greenwich, a market's day is ahead of this one.
    span = (candidates[0]["fired"], today + timedelta(1))
    for bank, series, days in news.days_appended(connection, after_import, *span):
        new_days.update(days)
        first_new[bank] = min(first_new[bank], *days)
        if series in SERIES and SERIES[series].is_of_accounts:
            # The ranking takes them up on a weekday.
            published.update((bank, max(days) + timedelta(ACCOUNTS.lag + n)) for n in range(3))

    def is_news(alert: sa.RowMapping) -> bool:
        subject, fired, looked_at = alert["subject"], alert["fired"], alert["last_looked_at"]
        has_just_come = looked_at and looked_at.astimezone(UTC).date() < fired <= today
        is_of_new_data = fired in new_days or first_new[subject] < fired
        is_recent = fired >= earliest
        return (subject, fired) in published or (is_recent and (is_of_new_data or has_just_come))

    return list(filter(is_news, candidates))


def _announce(connection: sa.Connection, alerts: list[sa.RowMapping]) -> None:
    news.record(connection, [alert["id"] for alert in alerts])
    for each in in_force(connection, "at_once") if alerts else ():
        if scope := Scope.find(connection, each.group, each.watchlist):
            for alert in filter(scope.covers, alerts):
                content = {"alerts": [content_of(alert, scope)]}
                outbox.add(
                    connection, each.channel, each.address, "alert", content, episode_of(alert)
                )
