"""Bonds' terms and trades."""

from alembic import op

revision = "0004"
down_revision = "0003"

_SCHEMA = """
CREATE TABLE bond_terms (
    institution text COLLATE "C" NOT NULL,
    bond text COLLATE "C" NOT NULL,
    date date NOT NULL,
    maturity date,
    coupon double precision,
    frequency smallint NOT NULL,
    day_count text NOT NULL,
    settlement_days smallint NOT NULL,
    currency text NOT NULL,
    tier text NOT NULL,
    feature text NOT NULL,
    import_id integer NOT NULL,
    superseded_by integer
);
CREATE UNIQUE INDEX bond_terms_key ON bond_terms (institution, bond, date, superseded_by)
    NULLS NOT DISTINCT;
CREATE TABLE bond_trades (
    bond text COLLATE "C" NOT NULL,
    date date NOT NULL,
    source text COLLATE "C" NOT NULL,
    reference text COLLATE "C" NOT NULL,
    settlement date,
    price double precision,
    yield_to_maturity double precision,
    import_id integer NOT NULL,
    superseded_by integer
);
CREATE UNIQUE INDEX bond_trades_key ON bond_trades (bond, date, source, reference, superseded_by)
    NULLS NOT DISTINCT;
"""


def upgrade() -> None:
    op.execute(_SCHEMA)
