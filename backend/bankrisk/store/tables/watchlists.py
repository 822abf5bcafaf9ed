"""Lists of institutions to keep an eye on."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import ARRAY

from bankrisk.store.tables.base import key_column, metadata

watchlists = sa.Table(
    "watchlists",
    metadata,
    key_column("id", primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("members", ARRAY(sa.Text), nullable=False),
)
