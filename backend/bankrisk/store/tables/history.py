"""What rows held before they were edited. Triggers write it, and `store.past` reads it.

A table joins with `SELECT bankrisk_keep_history('name')` in its migration.
"""

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from bankrisk.store.tables.base import Timestamp, id_column, key_column, metadata

# Changes that became known together: with their import or fit, or else as they committed.
edits = sa.Table("edits", metadata, id_column(), sa.Column("known_at", Timestamp, index=True))

# `key` is the row's primary key. `before` is the whole row, or null if the edit added it.
history = sa.Table(
    "history",
    metadata,
    key_column("table_name", primary_key=True),
    sa.Column("edit_id", sa.Integer, primary_key=True),
    sa.Column("key", JSONB, primary_key=True),
    sa.Column("before", JSONB),
)
