"""Watchlists."""

from alembic import op

revision = "0007"
down_revision = "0006"

_SCHEMA = """
CREATE TABLE watchlists (
    id text COLLATE "C" PRIMARY KEY,
    name text NOT NULL,
    members text[] NOT NULL
);
"""


def upgrade() -> None:
    op.execute(_SCHEMA)
