"""Who is told of which banks, by which channel, and when."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Literal

import sqlalchemy as sa

from bankrisk.store.tables.notifying import subscriptions

Timing = Literal["at_once", "digest"]


@dataclass(frozen=True)
class Subscription:
    """To a `group` or to a `watchlist`. The last two fields say how far its digests have got."""

    id: int
    account: str | None
    channel: str
    address: str
    group: str | None
    watchlist: str | None
    timing: Timing
    digested_at: datetime
    digested_ranking: date | None


def listing(connection: sa.Connection) -> list[Subscription]:
    rows = connection.execute(sa.select(subscriptions).order_by(subscriptions.c.id))
    return [Subscription(*row) for row in rows]


def add(connection: sa.Connection, group: str | None, **fields: Any) -> Subscription:
    row = subscriptions.insert().values(peer_group=group, **fields)
    return Subscription(*connection.execute(row.returning(*subscriptions.c)).one())


def remove(connection: sa.Connection, subscription_id: int) -> None:
    connection.execute(subscriptions.delete().where(subscriptions.c.id == subscription_id))


def note_digest(connection: sa.Connection, subscription_id: int, ranking: date | None) -> None:
    own = subscriptions.update().where(subscriptions.c.id == subscription_id)
    connection.execute(own.values(digested_at=sa.func.clock_timestamp(), digested_ranking=ranking))
