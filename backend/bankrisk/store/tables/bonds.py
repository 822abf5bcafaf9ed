"""Bonds' terms and trades. Coupons and yields are decimals; prices are clean, per 100."""

import sqlalchemy as sa

from bankrisk.store.tables.base import key_column, vintaged_table

# `date` is the day from which interest first accrues. An issuer that is not followed has an empty
# `institution`. `feature` names what keeps a bond from being a plain bullet, if anything does.
bond_terms = vintaged_table(
    "bond_terms",
    "import_id",
    keys=[
        key_column("institution"),
        key_column("bond"),
        sa.Column("date", sa.Date, nullable=False),
    ],
    values=[
        sa.Column("maturity", sa.Date),
        sa.Column("coupon", sa.Double),
        sa.Column("frequency", sa.SmallInteger, nullable=False),
        sa.Column("day_count", sa.Text, nullable=False),
        sa.Column("settlement_days", sa.SmallInteger, nullable=False),
        sa.Column("currency", sa.Text, nullable=False),
        sa.Column("tier", sa.Text, nullable=False),
        sa.Column("feature", sa.Text, nullable=False),
    ],
)

# Trades name only their bond, so they may arrive before its terms. `reference` tells a bond's
# trades of one day apart. A cancelled trade has neither a price nor a yield.
bond_trades = vintaged_table(
    "bond_trades",
    "import_id",
    keys=[
        key_column("bond"),
        sa.Column("date", sa.Date, nullable=False),
        key_column("source"),
        key_column("reference"),
    ],
    values=[
        sa.Column("settlement", sa.Date),
        sa.Column("price", sa.Double),
        sa.Column("yield_to_maturity", sa.Double),
    ],
)
