"""Chart packs."""

from alembic import op

revision = "0011"
down_revision = "0010"

_SCHEMA = """
CREATE TABLE packs (
    id text COLLATE "C" PRIMARY KEY,
    name text NOT NULL,
    charts jsonb NOT NULL
);
SELECT bankrisk_keep_history('packs');
"""


def upgrade() -> None:
    op.execute(_SCHEMA)
