"""Imports and the market data that they bring. Rates and spreads are decimals."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from bankrisk.store.tables.base import Timestamp, id_column, key_column, metadata, vintaged_table

imports = sa.Table(
    "imports",
    metadata,
    id_column(),
    sa.Column("file_name", sa.Text, nullable=False),
    sa.Column("sha256", sa.Text, index=True),
    sa.Column("layout", sa.Text, nullable=False),
    sa.Column("options", JSONB, nullable=False),
    sa.Column("summary", JSONB, nullable=False),
    sa.Column("known_at", Timestamp, nullable=False),
)

# For each series in which a file repeated stored values: all that were in force from the first date
# to the last, but for those that it `lacked`. `series` is the table's keys without the date.
repeats = sa.Table(
    "repeats",
    metadata,
    sa.Column("import_id", sa.Integer, nullable=False, index=True),
    sa.Column("table_name", sa.Text, nullable=False),
    sa.Column("series", JSONB, nullable=False),
    sa.Column("first_date", sa.Date, nullable=False),
    sa.Column("last_date", sa.Date, nullable=False),
    sa.Column("lacked", sa.ARRAY(sa.Date)),
)

# Par spread: `spread` alone. Quoted spread: with `coupon`. Upfront quote: `coupon` and `upfront`.
cds_quotes = vintaged_table(
    "cds_quotes",
    "import_id",
    keys=[
        key_column("institution"),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("tenor_months", sa.SmallInteger, nullable=False),
        key_column("tier"),
        key_column("source"),
        key_column("currency"),
        key_column("doc_clause"),
    ],
    values=[
        sa.Column("spread", sa.Double),
        sa.Column("coupon", sa.Double),
        sa.Column("upfront", sa.Double),
        sa.Column("recovery", sa.Double),
    ],
)

rates = vintaged_table(
    "rates",
    "import_id",
    keys=[
        key_column("currency"),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("tenor_years", sa.Double, nullable=False),
        key_column("source"),
        key_column("kind"),
    ],
    values=[sa.Column("rate", sa.Double, nullable=False)],
)

# Any input that is one number a date. A market-wide series has an empty `institution`.
observations = vintaged_table(
    "observations",
    "import_id",
    keys=[
        key_column("institution"),
        key_column("series"),
        sa.Column("date", sa.Date, nullable=False),
        key_column("source"),
    ],
    values=[sa.Column("value", sa.Double, nullable=False)],
)
