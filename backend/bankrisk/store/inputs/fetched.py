"""Which of a feed's files are in force."""

import sqlalchemy as sa

from bankrisk.store.inputs.imports import standing_files
from bankrisk.store.tables.inputs import imports


def digests(connection: sa.Connection, file_names: list[str]) -> dict[str, str]:
    """By name, the SHA-256 of the latest import that has not been withdrawn or purged."""
    query = sa.select(*imports.c["file_name", "sha256"]).where(
        imports.c.file_name.in_(file_names),
        imports.c.id.in_(standing_files()),
        imports.c.sha256.is_not(None),
    )
    return dict(connection.execute(query.order_by(imports.c.id)).all())
