"""Who may use the service, and what they changed."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from bankrisk.store.tables.base import Key, Timestamp, id_column, key_column, metadata

# An account without a password is for a program: it has tokens, and cannot sign in.
# One with an `identity`, the OpenID issuer and subject, signs in through that provider alone.
accounts = sa.Table(
    "accounts",
    metadata,
    key_column("name", primary_key=True),
    sa.Column("role", sa.Text, nullable=False),
    sa.Column("password_hash", sa.Text),
    sa.Column("created_at", Timestamp, nullable=False, server_default=sa.func.now()),
    sa.Column("identity", Key, unique=True),
)

# A browser's session is a token too, kept in a cookie. Only a secret's SHA-256 is stored.
tokens = sa.Table(
    "tokens",
    metadata,
    id_column(),
    key_column("account", sa.ForeignKey("accounts.name", ondelete="CASCADE")),
    key_column("digest", unique=True),
    sa.Column("is_session", sa.Boolean, nullable=False),
    sa.Column("label", sa.Text, nullable=False),
    sa.Column("created_at", Timestamp, nullable=False, server_default=sa.func.now()),
    sa.Column("expires_at", Timestamp),
    sa.Column("last_used_at", Timestamp),
)

password_attempts = sa.Table(
    "password_attempts",
    metadata,
    key_column("account"),
    key_column("address"),
    sa.Column("at", Timestamp, nullable=False, server_default=sa.func.now()),
)

audit_log = sa.Table(
    "audit_log",
    metadata,
    id_column(),
    sa.Column("at", Timestamp, nullable=False, server_default=sa.func.now()),
    sa.Column("actor", sa.Text, nullable=False),
    sa.Column("action", sa.Text, nullable=False),
    sa.Column("details", JSONB(none_as_null=True)),
    sa.Column("status", sa.SmallInteger),
)
