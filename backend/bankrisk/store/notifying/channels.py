"""The mail servers and webhooks that messages leave by."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from bankrisk.errors import NotFoundError
from bankrisk.store.tables.notifying import channels


@dataclass(frozen=True)
class Channel:
    id: str
    kind: Literal["email", "webhook"]
    settings: dict[str, Any]
    secrets: dict[str, str] = field(repr=False)
    name_banks: bool
    enabled: bool


def listing(connection: sa.Connection) -> list[Channel]:
    rows = connection.execute(sa.select(channels).order_by(channels.c.id))
    return [Channel(*row) for row in rows]


def get(connection: sa.Connection, channel_id: str) -> Channel:
    every = listing(connection)
    for channel in every:
        if channel.id == channel_id:
            return channel
    known = ", ".join(channel.id for channel in every) or "none; an admin adds them"
    raise NotFoundError(f"No channel is called {channel_id!r}. The channels are: {known}.")


def save(connection: sa.Connection, channel: Channel) -> None:
    row = insert(channels).values(asdict(channel))
    connection.execute(row.on_conflict_do_update(index_elements=["id"], set_=row.excluded))


def remove(connection: sa.Connection, channel_id: str) -> None:
    """With its subscriptions and its messages."""
    connection.execute(channels.delete().where(channels.c.id == get(connection, channel_id).id))
