"""How files have spelt institutions, from the log of imports."""

from collections.abc import Sequence

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from bankrisk.store.directory.registering import among
from bankrisk.store.inputs.imports import standing_files
from bankrisk.store.tables.inputs import imports

_NAMES = sa.func.jsonb_array_elements(imports.c.summary["institutions"]).table_valued(
    sa.column("value", JSONB), joins_implicitly=True
)
_OWNER = _NAMES.c.value["institution"].astext.label("owner")
_WRITTEN = _NAMES.c.value["written"].astext.label("written")


def standing(
    connection: sa.Connection, institutions: list[str], tables: Sequence[str] = ()
) -> dict[str, list[str]]:
    """By institution, oldest first, in the files in force that wrote to any `tables` given."""
    wrote = [imports.c.summary["tables"].contains([{"table": name}]) for name in tables]
    query = (
        sa.select(_OWNER, _WRITTEN)
        .select_from(imports)
        .where(imports.c.id.in_(standing_files()), among(_OWNER, institutions))
        .where(sa.or_(*wrote) if wrote else sa.true())
        .group_by("owner", "written")
        .order_by(sa.func.min(imports.c.id))
    )
    found: dict[str, list[str]] = {}
    for row in connection.execute(query) if institutions else ():
        found.setdefault(row.owner, []).append(row.written)
    return found
