"""What official registers say of banks, and which facts about institutions nobody has stated."""

import sqlalchemy as sa

from bankrisk.store.tables.base import Key, id_column, key_column, metadata, vintaged_table

# Each row is a `names.Firm`. Most have no data, and so are not institutions.
firms = sa.Table(
    "firms",
    metadata,
    id_column(),
    *(sa.Column(n, Key, index=True) for n in ("ticker", "certificate", "rssd", "holder", "issuer")),
    sa.Column("name", sa.Text),
    sa.Column("exited_on", sa.Date),
)

# What an import put in an institution's `field`. Later imports may revise it until a user does.
presumptions = sa.Table(
    "presumptions",
    metadata,
    key_column(
        "institution", sa.ForeignKey("institutions.id", ondelete="CASCADE"), primary_key=True
    ),
    key_column("field", primary_key=True),
    sa.Column("value", sa.Text, nullable=False),
)

# The FDIC's lists. The calendar and the exits follow from the rows in force.
failures = vintaged_table(
    "failures",
    "import_id",
    keys=[
        key_column("certificate"),
        sa.Column("date", sa.Date, nullable=False),
        key_column("kind"),
        key_column("source"),
    ],
    values=[sa.Column("name", sa.Text, nullable=False)],
)
