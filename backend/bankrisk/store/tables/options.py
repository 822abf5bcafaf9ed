"""Listed share options. Prices are per share."""

import sqlalchemy as sa

from bankrisk.store.tables.base import key_column, vintaged_table

# `snapshot` is the UTC time of a fetch, and empty for an end-of-day file. `root` is the option
# symbol's, which tells an adjusted or mini contract from the standard one of the same terms.
option_quotes = vintaged_table(
    "option_quotes",
    "import_id",
    keys=[
        key_column("institution"),
        sa.Column("date", sa.Date, nullable=False),
        key_column("source"),
        key_column("snapshot"),
        sa.Column("expiry", sa.Date, nullable=False),
        sa.Column("is_call", sa.Boolean, nullable=False),
        sa.Column("strike", sa.Double, nullable=False),
        key_column("root"),
    ],
    values=[
        sa.Column("bid", sa.Double),
        sa.Column("ask", sa.Double),
        sa.Column("last", sa.Double),
        sa.Column("volume", sa.Double),
        sa.Column("open_interest", sa.Double),
        sa.Column("spot", sa.Double),
        sa.Column("dividend_yield", sa.Double),
        sa.Column("currency", sa.Text, nullable=False),
        sa.Column("standard", sa.Boolean, nullable=False),
        sa.Column("american", sa.Boolean, nullable=False),
    ],
)
