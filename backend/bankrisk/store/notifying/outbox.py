"""Messages, from the transaction that finds their cause until a receiver has taken them."""

import uuid
from collections.abc import Collection
from datetime import timedelta
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from bankrisk.store.tables.notifying import channels, outbox, subscriptions

TEST = "test"
_SHOWN = [column for column in outbox.c if column.name not in ("topic", "content")]
_WAITS = outbox.c.due_at.is_not(None)


def add(
    connection: sa.Connection,
    channel: str,
    address: str,
    kind: str,
    content: dict[str, Any],
    topic: str | None = None,
) -> sa.RowMapping | None:
    """None if the address has had a message on this topic. A random id names no bank."""
    message_id = uuid.uuid4().hex
    row = insert(outbox).values(
        message_id=message_id,
        channel=channel,
        address=address,
        topic=topic or message_id,
        kind=kind,
        content=content,
    )
    return connection.execute(row.on_conflict_do_nothing().returning(*_SHOWN)).mappings().first()


def take_due(connection: sa.Connection, passed_over: Collection[str]) -> sa.RowMapping | None:
    """The oldest, held until the transaction ends. A test ignores a channel's state."""
    is_on = outbox.c.channel.in_(sa.select(channels.c.id).where(channels.c.enabled))
    query = sa.select(outbox).where(
        outbox.c.due_at <= sa.func.now(),
        (is_on & outbox.c.channel.not_in(list(passed_over))) | (outbox.c.kind == TEST),
    )
    oldest = query.order_by(outbox.c.attempts, outbox.c.id).limit(1)
    return connection.execute(oldest.with_for_update(skip_locked=True)).mappings().first()


def when_free(connection: sa.Connection, row_id: int) -> sa.RowMapping:
    """Waits for whoever is sending it."""
    query = sa.select(*_SHOWN).where(outbox.c.id == row_id).with_for_update()
    return connection.execute(query).mappings().one()


def note_attempt(
    connection: sa.Connection, row_id: int, error: str | None, retry_in: timedelta | None = None
) -> None:
    now = sa.func.clock_timestamp()
    outcome: dict[str, Any] = {"error": error, "sent_at": None if error else now}
    outcome["due_at"] = now + retry_in if retry_in else None
    own = outbox.update().where(outbox.c.id == row_id)
    connection.execute(own.values(attempts=outbox.c.attempts + 1, **outcome))


def hasten(connection: sa.Connection, channel: str) -> None:
    waiting = outbox.update().where(outbox.c.channel == channel, _WAITS)
    connection.execute(waiting.values(due_at=sa.func.now()))


def tidy(connection: sa.Connection, kept_for: timedelta) -> None:
    """Deletes old records, and what waits for an address that has no subscription any more."""
    wanted = sa.select(subscriptions.c.channel, subscriptions.c.address)
    unwanted = sa.tuple_(outbox.c.channel, outbox.c.address).not_in(wanted)
    is_old = outbox.c.created_at < sa.func.now() - kept_for
    spent = sa.select(outbox.c.id).where(
        (~_WAITS & is_old) | (_WAITS & unwanted & (outbox.c.kind != TEST))
    )
    connection.execute(
        outbox.delete().where(outbox.c.id.in_(spent.with_for_update(skip_locked=True)))
    )


def listing(connection: sa.Connection, before: int | None, limit: int) -> list[sa.RowMapping]:
    query = sa.select(*_SHOWN).order_by(outbox.c.id.desc()).limit(limit)
    query = query if before is None else query.where(outbox.c.id < before)
    return list(connection.execute(query).mappings())


def count_waiting(connection: sa.Connection) -> int:
    return connection.scalar(sa.select(sa.func.count()).where(_WAITS)) or 0
