"""Chart packs: named, ordered lists of the dashboard's charts."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from bankrisk.store.tables.base import key_column, metadata

packs = sa.Table(
    "packs",
    metadata,
    key_column("id", primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("charts", JSONB, nullable=False),
)
