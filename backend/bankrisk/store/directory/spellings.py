"""How files have spelt institutions, from the log of imports."""

from collections.abc import Collection

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from bankrisk.store.directory.registering import among
from bankrisk.store.inputs.imports import standing_files
from bankrisk.store.tables.inputs import imports, observations

_NAMES = sa.func.jsonb_array_elements(imports.c.summary["institutions"]).table_valued(
    sa.column("value", JSONB), joins_implicitly=True
)
_OWNER = _NAMES.c.value["institution"].astext.label("owner")
_WRITTEN = _NAMES.c.value["written"].astext.label("written")


def wrote_to(table: str) -> sa.ColumnElement[bool]:
    return imports.c.summary["tables"].contains([{"table": table}])


def wrote_series(institutions: list[str], *, besides: Collection[str]) -> sa.ColumnElement[bool]:
    theirs = among(observations.c.institution, institutions) & ~among(
        observations.c.series, besides
    )
    return imports.c.id.in_(sa.select(observations.c.import_id).where(theirs))


def standing(
    connection: sa.Connection, institutions: list[str], *conditions: sa.ColumnElement[bool]
) -> dict[str, list[str]]:
    """By institution, oldest first, in the files in force that meet the conditions."""
    query = (
        sa.select(_OWNER, _WRITTEN)
        .select_from(imports)
        .where(imports.c.id.in_(standing_files()), among(_OWNER, institutions))
        .where(*conditions)
        .group_by("owner", "written")
        .order_by(sa.func.min(imports.c.id))
    )
    found: dict[str, list[str]] = {}
    for row in connection.execute(query) if institutions else ():
        found.setdefault(row.owner, []).append(row.written)
    return found
