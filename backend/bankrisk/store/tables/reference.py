"""Who is monitored, and how this installation is set up."""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from bankrisk.store.tables.base import key_column, metadata

institutions = sa.Table(
    "institutions",
    metadata,
    key_column("id", primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("country", sa.Text),
    sa.Column("exited_on", sa.Date),
    sa.Column("merged_into", sa.ForeignKey("institutions.id")),
)

aliases = sa.Table(
    "aliases",
    metadata,
    key_column("key", primary_key=True),
    sa.Column("alias", sa.Text, nullable=False),
    key_column("institution", sa.ForeignKey("institutions.id"), index=True),
)

groups = sa.Table(
    "groups",
    metadata,
    key_column("id", primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
)

group_members = sa.Table(
    "group_members",
    metadata,
    key_column("group_id", sa.ForeignKey("groups.id", ondelete="CASCADE"), primary_key=True),
    key_column("institution", sa.ForeignKey("institutions.id"), primary_key=True),
)

properties = sa.Table(
    "properties",
    metadata,
    key_column("name", primary_key=True),
    sa.Column("value", JSONB, nullable=False),
)
