"""Which stored values a file repeated, so that they outlive the withdrawal of an earlier file."""

from alembic import op

revision = "0016"
down_revision = "0015"

_SCHEMA = """
CREATE TABLE repeats (
    import_id integer NOT NULL,
    table_name text NOT NULL,
    series jsonb NOT NULL,
    first_date date NOT NULL,
    last_date date NOT NULL,
    lacked date[]
);
CREATE INDEX ix_repeats_import_id ON repeats (import_id);
"""


def upgrade() -> None:
    op.execute(_SCHEMA)
