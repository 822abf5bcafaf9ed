"""Writing new vintages, and reading what was known at a time."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import pyarrow as pa
import sqlalchemy as sa

from bankrisk.store.postgres.bulk import copy_rows
from bankrisk.store.tables.inputs import imports
from bankrisk.store.tables.reference import institutions
from bankrisk.store.tables.results import fits

Condition = sa.ColumnElement[bool]


@dataclass(frozen=True)
class Written:
    added: int = 0
    changed: int = 0
    removed: int = 0
    unchanged: int = 0

    @property
    def touched(self) -> int:
        return self.added + self.changed + self.removed


def known(table: sa.Table | sa.Alias, as_of: datetime | None = None) -> Condition:
    """The rows in force now, or at `as_of`: one per key.

    Time is kept on the import or fit and stamped just before it commits, so all of its rows
    become known at one instant, however long they took to write.
    """
    if as_of is None:
        return table.c.superseded_by.is_(None)
    writer, log = ("import_id", imports) if "import_id" in table.c else ("fit_id", fits)
    later = sa.select(log.c.id).where(log.c.known_at > as_of).correlate(None)
    return sa.and_(
        table.c[writer].not_in(later),
        sa.or_(table.c.superseded_by.is_(None), table.c.superseded_by.in_(later)),
    )


def within(column: sa.ColumnElement[Any], first: object, last: object) -> Condition:
    """Between two bounds, either of which may be open."""
    return sa.and_(
        sa.true() if first is None else column >= first,
        sa.true() if last is None else column <= last,
    )


def in_span(column: sa.ColumnElement[date]) -> Condition:
    """As `within`, for a statement that is built once and given its bounds by `span`."""
    return column.between(sa.bindparam("first"), sa.bindparam("last"))


def span(first: date | None, last: date | None) -> dict[str, Any]:
    return {"first": first or date.min, "last": last or date.max}


def institutions_in(
    connection: sa.Connection,
    table: sa.Table | None,
    series: str | None = None,
    among: Collection[str] | None = None,
) -> Sequence[str]:
    """Those with a current row in an input table, at one index probe each; all for no table."""
    each = institutions.c.id
    query = sa.select(each).where(institutions.c.merged_into.is_(None))
    if among is not None:
        query = query.where(each == sa.any_(sa.literal(list(among), sa.ARRAY(sa.Text))))
    if table is not None:
        row = sa.select(sa.true()).where(table.c.institution == each, known(table))
        row = row if series is None else row.where(table.c.series == series)
        # The order makes the planner use the index: otherwise it hopes for an early hit in a scan.
        first = row.order_by(*table.c[*table.info["keys"][:3]]).limit(1).scalar_subquery()
        query = query.where(first.is_not(None))
    return connection.scalars(query).all()


def record(
    connection: sa.Connection,
    table: sa.Table,
    rows: pa.Table,
    writer_id: int | sa.ColumnElement[int],
    scope: Condition,
    *,
    replace: bool = False,
    if_repeated: Callable[[sa.Table, Condition], None] | None = None,
) -> Written:
    """Store the rows that are new or differ, and supersede what they correct.

    `scope` must cover every key in `rows`. With `replace`, rows in scope that `rows` lacks are
    superseded too. The caller holds a lock that keeps other writers out of the scope.
    For several writers at once, `rows` name their own and `writer_id` gives a stored row's.
    If some were stored already, `if_repeated` is given `rows` as a table, and those in force.
    """
    current = sa.and_(known(table), scope)
    if isinstance(writer_id, int):
        rows = rows.append_column(table.info["writer"], pa.repeat(writer_id, len(rows)))
    # The order makes the planner use the index: otherwise it hopes for an early hit in a scan.
    standing = sa.select(sa.true()).where(current).order_by(*table.c[*table.info["keys"]])
    if not connection.scalar(standing.limit(1)):
        if len(rows):
            copy_rows(connection, table.name, rows)
        return Written(added=len(rows))

    staged = _stage(connection, table, rows)
    same_key = sa.and_(*(table.c[name] == staged.c[name] for name in table.info["keys"]))
    differs = sa.or_(*(table.c[n].is_distinct_from(staged.c[n]) for n in table.info["values"]))
    supersede = table.update().values(superseded_by=writer_id).where(current)
    # Without statistics on fresh rows the planner may pick a loop whose time is quadratic.
    connection.execute(sa.text("SET LOCAL enable_nestloop = off"))
    changed = connection.execute(supersede.where(same_key, differs)).rowcount
    removed = 0
    if replace:
        absent = ~sa.exists().select_from(staged).where(same_key).correlate(table)
        removed = connection.execute(supersede.where(absent)).rowcount
    fresh = sa.select(staged).where(~sa.exists().where(current, same_key))
    insert = table.insert().from_select(rows.column_names, fresh)
    inserted = connection.execute(insert, execution_options={"preserve_rowcount": True}).rowcount
    if if_repeated and inserted < len(rows):
        if_repeated(staged, current)
    connection.execute(sa.text("SET LOCAL enable_nestloop = on"))
    staged.drop(connection)
    return Written(inserted - changed, changed, removed, len(rows) - inserted)


def _stage(connection: sa.Connection, table: sa.Table, rows: pa.Table) -> sa.Table:
    columns = (sa.Column(name, table.c[name].type) for name in rows.column_names)
    staged = sa.Table(f"staged_{table.name}", sa.MetaData(), *columns, prefixes=["TEMPORARY"])
    staged.create(connection)
    copy_rows(connection, staged.name, rows)
    return staged
