"""Quotes of listed share options."""

from alembic import op

revision = "0002"
down_revision = "0001"

_SCHEMA = """
CREATE TABLE option_quotes (
    institution text COLLATE "C" NOT NULL,
    date date NOT NULL,
    source text COLLATE "C" NOT NULL,
    snapshot text COLLATE "C" NOT NULL,
    expiry date NOT NULL,
    is_call boolean NOT NULL,
    strike double precision NOT NULL,
    root text COLLATE "C" NOT NULL,
    bid double precision,
    ask double precision,
    last double precision,
    volume double precision,
    open_interest double precision,
    spot double precision,
    dividend_yield double precision,
    currency text NOT NULL,
    standard boolean NOT NULL,
    american boolean NOT NULL,
    import_id integer NOT NULL,
    superseded_by integer
);
CREATE UNIQUE INDEX option_quotes_key ON option_quotes
    (institution, date, source, snapshot, expiry, is_call, strike, root, superseded_by)
    NULLS NOT DISTINCT;
"""


def upgrade() -> None:
    op.execute(_SCHEMA)
