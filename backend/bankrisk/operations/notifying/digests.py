"""The morning digest: an address's new alerts, and how its rankings have changed."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import cache
from typing import Any

import sqlalchemy as sa
from croniter import croniter

from bankrisk.config import SCHEDULE_OFF, Config
from bankrisk.operations.notifying.collecting import LOCK, content_of, episode_of
from bankrisk.operations.notifying.scopes import Scope, in_force
from bankrisk.store.notifying import news, outbox, subscriptions
from bankrisk.store.notifying.subscriptions import Subscription
from bankrisk.store.postgres import locks

_ROWS = 5
_OF_A_ROW = ("institution", "name", "rank", "previous_rank", "change", "reason")


def collect_digests(connection: sa.Connection, config: Config, now: datetime) -> None:
    """One for each address that has anything to hear. Missed mornings are made up for by one."""
    if config.digest_schedule == SCHEDULE_OFF:
        return
    locks.hold(connection, LOCK)
    due = defaultdict(list)
    for each in in_force(connection, "digest"):
        if croniter(config.digest_schedule, each.digested_at).get_next(datetime) <= now:
            due[each.channel, each.address].append(each)
    if not due:
        return
    from bankrisk.operations.ranking.standings import Ranking

    ranking_of = cache(lambda group: Ranking(connection, group))
    recorded = news.recorded(connection)
    earliest = now.date() - timedelta(config.notify_within_days)
    for (channel, address), theirs in due.items():
        alerts: dict[str, Any] = {}
        rankings = {}
        for each in theirs:
            told = each.digested_ranking
            if scope := Scope.find(connection, each.group, each.watchlist):
                alerts |= _since_the_last(each, scope, recorded)
                ranking = ranking_of(scope.group)
                if ranking.date and ranking.date >= earliest and ranking.date > (told or date.min):
                    told, rankings[scope] = ranking.date, _changes(ranking, scope)
            subscriptions.note_digest(connection, each.id, told)
        if (tables := [table for table in rankings.values() if table["worst"]]) or alerts:
            content = {"day": str(now.date()), "alerts": [*alerts.values()], "rankings": tables}
            outbox.add(connection, channel, address, "digest", content)


def _since_the_last(
    subscription: Subscription, scope: Scope, recorded: Sequence[sa.RowMapping]
) -> dict[str, Any]:
    covered = list(filter(scope.covers, recorded))
    told = {episode_of(a) for a in covered if a["noticed_at"] <= subscription.digested_at}
    return {episode_of(a): content_of(a, scope) for a in covered if episode_of(a) not in told}


def _changes(ranking: Any, scope: Scope) -> dict[str, Any]:
    def rows(columns: Any) -> list[dict[str, Any]]:
        return [{name: row[name] for name in _OF_A_ROW} for row in ranking.rows(columns[:_ROWS])]

    risers = ranking.risers(scope.members)
    return {
        "title": scope.name,
        "date": ranking.date.isoformat(),
        "risen": len(risers),
        "risers": rows(risers),
        "worst": rows(ranking.order(scope.members)),
    }
