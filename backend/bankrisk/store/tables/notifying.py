"""How alerts reach people: channels, subscriptions, and the messages waiting to go out."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from bankrisk.store.tables.base import Key, Timestamp, id_column, key_column, metadata

channels = sa.Table(
    "channels",
    metadata,
    key_column("id", primary_key=True),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("settings", JSONB, nullable=False),
    sa.Column("secrets", JSONB, nullable=False),
    sa.Column("name_banks", sa.Boolean, nullable=False),
    sa.Column("enabled", sa.Boolean, nullable=False),
)

# One made by a command, or before there were accounts, has no account. A webhook has no address.
subscriptions = sa.Table(
    "subscriptions",
    metadata,
    id_column(),
    sa.Column("account", Key, sa.ForeignKey("accounts.name", ondelete="CASCADE")),
    key_column("channel", sa.ForeignKey("channels.id", ondelete="CASCADE")),
    sa.Column("address", sa.Text, nullable=False),
    sa.Column("peer_group", Key),
    sa.Column("watchlist", Key),
    sa.Column("timing", sa.Text, nullable=False),
    sa.Column("digested_at", Timestamp, nullable=False, server_default=sa.func.clock_timestamp()),
    sa.Column("digested_ranking", sa.Date),
)

# The alerts that came with a new day's data, as against those found by replaying history.
alert_news = sa.Table(
    "alert_news",
    metadata,
    sa.Column("alert_id", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("noticed_at", Timestamp, nullable=False, server_default=sa.func.clock_timestamp()),
)

# An address gets one message on a topic. `due_at` is null once nothing is left to try.
outbox = sa.Table(
    "outbox",
    metadata,
    id_column(),
    sa.Column("message_id", sa.Text, nullable=False),
    key_column("channel", sa.ForeignKey("channels.id", ondelete="CASCADE")),
    sa.Column("address", sa.Text, nullable=False),
    key_column("topic"),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("content", JSONB, nullable=False),
    sa.Column("created_at", Timestamp, nullable=False, server_default=sa.func.now()),
    sa.Column("due_at", Timestamp, server_default=sa.func.now()),
    sa.Column("attempts", sa.Integer, nullable=False, server_default="0"),
    sa.Column("error", sa.Text),
    sa.Column("sent_at", Timestamp),
    sa.Index("outbox_key", "channel", "address", "topic", unique=True),
    sa.Index("outbox_due", "due_at"),
)
