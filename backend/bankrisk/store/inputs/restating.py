"""Putting input rows back to what they would be had an import or a merge never been made."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import distinct_on, insert

from bankrisk.store import vintages
from bankrisk.store.changes import Change
from bankrisk.store.inputs import imports, repeats
from bankrisk.store.tables import inputs
from bankrisk.store.tables.inputs import imports as log
from bankrisk.store.tables.reference import institutions

# The option of a log entry which says that some imports' rows belong to another institution.
HANDED_OVER = "handed_over"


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
    keys = _keys(connection, table)
    touched = sa.select(*keys).where(table.c.import_id == withdrawn).distinct().subquery()
    superseded, restored = _restate(connection, table, touched, withdrawn, writer)
    changes = imports.changes_in(connection, table, table.c.superseded_by == writer)
    return Restated(superseded - restored, restored, changes)


def part(
    connection: sa.Connection, table: sa.Table, duplicate: str, keeper: str, merge: int, writer: int
) -> Restated:
    """As `undo` for a merge, once the duplicate is an institution again: each takes its own."""
    owner, *others = _keys(connection, table)
    its_own = sa.select(*others).where(owner == duplicate)
    touched = sa.union(
        *(
            its_own.add_columns(sa.cast(each, table.c.institution.type).label("institution"))
            for each in (duplicate, keeper)
        )
    ).subquery()
    _, restored = _restate(connection, table, touched, merge, writer)
    restated = sa.or_(table.c.superseded_by == writer, table.c.import_id == writer)
    return Restated(0, restored, imports.changes_in(connection, table, restated))


def _write_out_repeats(connection: sa.Connection, table: sa.Table, touched: sa.Subquery) -> None:
    """The latest standing file that repeated a key gets a row of its own for it.

    That file also supersedes the row, which is thus in force at no time and only there to restore.
    """
    if not connection.scalar(
        sa.select(sa.exists().where(inputs.repeats.c.table_name == table.name))
    ):
        return
    keys, names = _keys(connection, table), [*table.info["keys"], *table.info["values"]]
    repeater = inputs.repeats.c.import_id
    rows = (
        sa.select(*table.c[*names], repeater, repeater.label("superseded_by"))
        .join_from(table, touched, sa.and_(*(key == touched.c[key.name] for key in keys)))
        .join(inputs.repeats, repeats.vouching(table))
        .where(repeater.in_(imports.standing_files()))
        .ext(distinct_on(*table.c[*table.info["keys"]]))
        .order_by(*table.c[*table.info["keys"]], repeater.desc())
    )
    connection.execute(sa.text("SET LOCAL enable_nestloop = off"))
    written = insert(table).from_select([*names, "import_id", "superseded_by"], rows)
    connection.execute(written.on_conflict_do_nothing())


def _restate(
    connection: sa.Connection, table: sa.Table, touched: sa.Subquery, withdrawn: int, writer: int
) -> tuple[int, int]:
    """How many rows were superseded, and how many were written anew."""
    _write_out_repeats(connection, table, touched)
    names, values, keys = table.info["keys"], table.info["values"], _keys(connection, table)
    own_first = []
    if "institution" in names:
        own_first.append((_as_handed_over(connection, table) == touched.c.institution).desc())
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
    anew = table.insert().from_select([*names, *values, "import_id"], missing)
    restored = connection.execute(anew, execution_options={"preserve_rowcount": True}).rowcount
    connection.execute(sa.text("SET LOCAL enable_nestloop = on"))
    wanted.drop(connection)
    return superseded, restored


def _keys(connection: sa.Connection, table: sa.Table) -> list[Any]:
    """The key columns. A row stands for the institution that has its data today."""
    return [
        _after_merges(connection, _as_handed_over(connection, table)).label(column.name)
        if column.name == "institution"
        else column
        for column in table.c[*table.info["keys"]]
    ]


def _as_handed_over(connection: sa.Connection, table: sa.Table) -> sa.ColumnElement[str]:
    handed = log.c.options[HANDED_OVER]
    query = sa.select(handed).where(log.c.layout == imports.WITHDRAWAL, handed.is_not(None))
    owners: dict[tuple[int, str], str] = {}
    for entry in connection.scalars(query.order_by(log.c.id)):
        held = [
            (each, stored)
            for (each, stored), owner in owners.items()
            if owner == entry["from"] and each in entry["imports"]
        ]
        stored_with_it = [(each, entry["from"]) for each in entry["imports"]]
        owners |= dict.fromkeys([*held, *stored_with_it], entry["to"])
    column = table.c.institution
    by_move = defaultdict(list)
    for (import_id, stored), owner in owners.items():
        by_move[stored, owner].append(import_id)
    moves = [
        (sa.and_(column == stored, table.c.import_id.in_(ids)), owner)
        for (stored, owner), ids in by_move.items()
    ]
    return sa.cast(sa.case(*moves, else_=column), column.type) if moves else column


def _after_merges(connection: sa.Connection, column: sa.ColumnElement[str]) -> Any:
    merged = sa.select(*institutions.c["id", "merged_into"]).where(
        institutions.c.merged_into.is_not(None)
    )
    keepers = {row.id: row.merged_into for row in connection.execute(merged)}
    for duplicate in keepers:
        while keepers[duplicate] in keepers:
            keepers[duplicate] = keepers[keepers[duplicate]]
    return sa.case(keepers, value=column, else_=column) if keepers else column


def _temporary_table(connection: sa.Connection, query: sa.Select[Any]) -> sa.Table:
    columns = [sa.Column(name, column.type) for name, column in query.selected_columns.items()]
    table = sa.Table("wanted_rows", sa.MetaData(), *columns, prefixes=["TEMPORARY"])
    table.create(connection)
    connection.execute(table.insert().from_select(list(table.c), query))
    return table
