"""Putting input rows back to what they would be had an import never been made."""

from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import distinct_on

from bankrisk.store import vintages
from bankrisk.store.changes import Change
from bankrisk.store.inputs import imports
from bankrisk.store.tables.reference import institutions


@dataclass(frozen=True)
class Restated:
    removed: int
    restored: int
    changes: list[Change]


def undo(connection: sa.Connection, table: sa.Table, withdrawn: int, writer: int) -> Restated:
    """Each key that `withdrawn` wrote takes the latest row of a file that still stands, or none.

    The log entry `writer` has to name the withdrawn import already. It supersedes rows and writes
    the restored ones anew, so that every earlier time reads as it did.
    """
    names, values = table.info["keys"], table.info["values"]
    # After a merge, a row stands for the institution that remains.
    keys = [_after_merges(connection, c) if c.name == "institution" else c for c in table.c[*names]]
    touched = sa.select(*keys).where(table.c.import_id == withdrawn).distinct().subquery()
    own_first = (
        [(table.c.institution == touched.c.institution).desc()] if "institution" in names else []
    )
    standing = (
        sa.select(*touched.c, *table.c[*values], table.c.import_id)
        .outerjoin_from(
            touched,
            table,
            sa.and_(
                *(key == touched.c[key.name] for key in keys),
                table.c.import_id.in_(imports.standing_files()),
            ),
        )
        .ext(distinct_on(*touched.c))
        .order_by(*touched.c, *own_first, table.c.import_id.desc())
    )
    # Without statistics on fresh rows the planner may pick a loop whose time is quadratic.
    connection.execute(sa.text("SET LOCAL enable_nestloop = off"))
    wanted = _temporary_table(connection, standing)
    current = sa.and_(vintages.known(table), *(table.c[n] == wanted.c[n] for n in names))
    differs = sa.or_(
        wanted.c.import_id.is_(None),
        table.c.import_id == withdrawn,
        *(table.c[name].is_distinct_from(wanted.c[name]) for name in values),
    )
    superseded = connection.execute(
        table.update().where(current, differs).values(superseded_by=writer)
    ).rowcount
    missing = sa.select(*wanted.c[*names, *values], sa.literal(writer)).where(
        wanted.c.import_id.is_not(None), ~sa.exists().where(current).correlate(wanted)
    )
    insert = table.insert().from_select([*names, *values, "import_id"], missing)
    restored = connection.execute(insert, execution_options={"preserve_rowcount": True}).rowcount
    connection.execute(sa.text("SET LOCAL enable_nestloop = on"))
    wanted.drop(connection)
    changes = imports.changes_in(connection, table, table.c.superseded_by == writer)
    return Restated(superseded - restored, restored, changes)


def _after_merges(connection: sa.Connection, column: sa.ColumnElement[str]) -> Any:
    merged = sa.select(*institutions.c["id", "merged_into"]).where(
        institutions.c.merged_into.is_not(None)
    )
    keepers = {row.id: row.merged_into for row in connection.execute(merged)}
    for duplicate in keepers:
        while keepers[duplicate] in keepers:
            keepers[duplicate] = keepers[keepers[duplicate]]
    return sa.case(keepers, value=column, else_=column).label("institution") if keepers else column


def _temporary_table(connection: sa.Connection, query: sa.Select[Any]) -> sa.Table:
    columns = [sa.Column(name, column.type) for name, column in query.selected_columns.items()]
    table = sa.Table("wanted_rows", sa.MetaData(), *columns, prefixes=["TEMPORARY"])
    table.create(connection)
    connection.execute(table.insert().from_select(list(table.c), query))
    return table
