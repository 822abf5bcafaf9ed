"""The schema as SQLAlchemy tables. `migrations/` builds it; a test keeps the two in step."""

import sqlalchemy as sa

from bankrisk.discovery import modules_of
from bankrisk.store.tables.base import metadata


def every_table() -> list[sa.Table]:
    """Each after those that it refers to."""
    modules_of(__name__)
    return metadata.sorted_tables
