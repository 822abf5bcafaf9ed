"""The log of imports, and writing their rows into any input table."""

from dataclasses import replace
from datetime import datetime
from functools import cache, partial
from typing import Any

import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from bankrisk.discovery import modules_of
from bankrisk.errors import NotFoundError
from bankrisk.store import vintages
from bankrisk.store.changes import Change
from bankrisk.store.inputs import repeats, spans
from bankrisk.store.postgres import bulk, locks
from bankrisk.store.tables.base import metadata
from bankrisk.store.tables.inputs import imports

# The layouts of log entries that restate rows rather than bring a file's.
MERGE, WITHDRAWAL = "merge", "withdrawal"
_ROWS_WORTH_ANALYSING = 5_000
_later = imports.alias("later")
_WITHDRAWN_BY = (
    sa.select(_later.c.id)
    .where(
        _later.c.layout == WITHDRAWAL, _later.c.options["withdraws"].as_integer() == imports.c.id
    )
    .correlate(imports)
    .scalar_subquery()
)
_RECORDS = sa.select(imports, _WITHDRAWN_BY.label("withdrawn_by"))


@cache
def input_tables() -> dict[str, sa.Table]:
    """Every table that imports write. Each has a `date`; most have an `institution`."""
    modules_of("bankrisk.store.tables")
    return {n: t for n, t in metadata.tables.items() if t.info.get("writer") == "import_id"}


def take_turn(connection: sa.Connection) -> None:
    """One transaction at a time changes inputs, so each compares with a settled store."""
    locks.hold(connection, "inputs")


def find_same(
    connection: sa.Connection, sha256: str, options: dict[str, Any]
) -> sa.Row[Any] | None:
    """The latest import of these very bytes with these options that still stands."""
    query = sa.select(imports).where(
        imports.c.sha256 == sha256, imports.c.options == options, _WITHDRAWN_BY.is_(None)
    )
    return connection.execute(query.order_by(imports.c.id.desc()).limit(1)).first()


def begin(connection: sa.Connection, **fields: Any) -> int:
    row = imports.insert().values(summary={}, known_at=sa.func.now(), **fields)
    return int(connection.execute(row.returning(imports.c.id)).scalar_one())


def finish(connection: sa.Connection, import_id: int, summary: dict[str, Any]) -> None:
    """The last step before the commit: it stamps when the rows became known."""
    row = imports.update().where(imports.c.id == import_id)
    connection.execute(row.values(summary=summary, known_at=sa.func.clock_timestamp()))


def listing(connection: sa.Connection, before: int | None, limit: int) -> list[sa.RowMapping]:
    query = _RECORDS.order_by(imports.c.id.desc()).limit(limit)
    query = query if before is None else query.where(imports.c.id < before)
    return list(connection.execute(query).mappings())


def get(connection: sa.Connection, import_id: int) -> sa.RowMapping:
    row = connection.execute(_RECORDS.where(imports.c.id == import_id)).mappings().first()
    if row is None:
        raise NotFoundError(f"There is no import {import_id}.")
    return row


def last_known_at(connection: sa.Connection) -> datetime | None:
    return connection.scalar(sa.select(sa.func.max(imports.c.known_at)))


def standing_files() -> sa.Select[Any]:
    """The ids of the imports of files that have not been withdrawn."""
    is_file = imports.c.layout.not_in([MERGE, WITHDRAWAL])
    return sa.select(imports.c.id).where(is_file, _WITHDRAWN_BY.is_(None))


def later_files(connection: sa.Connection, import_id: int) -> list[sa.RowMapping]:
    query = _RECORDS.where(imports.c.id > import_id, imports.c.id.in_(standing_files()))
    return list(connection.execute(query.order_by(imports.c.id)).mappings())


def write_rows(
    connection: sa.Connection, table: sa.Table, frame: pd.DataFrame, import_id: int
) -> tuple[vintages.Written, list[Change]]:
    """Record a frame that has the table's key and value columns, one row per key."""
    names = [*table.info["keys"], *table.info["values"]]
    columns = {n: pa.array(frame[n], from_pandas=True) for n in names}
    rows = pa.table({n: c.cast(bulk.arrow_type(table.c[n].type)) for n, c in columns.items()})
    leading = names[0]
    scope = sa.and_(
        table.c[leading].in_(frame[leading].unique().tolist()),
        table.c.date.between(frame["date"].min().date(), frame["date"].max().date()),
    )
    touched = spans.of_frame(table, frame)
    ends = spans.stored_ends(connection, table, touched)
    note = partial(repeats.note, connection, table, import_id)
    written = vintages.record(connection, table, rows, import_id, scope, if_repeated=note)
    if written.touched >= _ROWS_WORTH_ANALYSING:
        bulk.refresh_statistics(connection, table)
    if not written.touched:
        return written, []
    if written.unchanged:
        touched = spans.of_rows(connection, table, sa.and_(scope, table.c.import_id == import_id))
    return written, spans.as_changes(table, touched, ends)


def move_rows(
    connection: sa.Connection, duplicate: str, keeper: str, import_id: int
) -> list[Change]:
    """Restate one institution's inputs as another's. Where both have a row, the keeper's stands."""
    changes = []
    for table in input_tables().values():
        if "institution" not in table.c:
            continue
        theirs = sa.and_(vintages.known(table), table.c.institution == duplicate)
        changes += changes_in(connection, table, theirs)
        names = [n for n in (*table.info["keys"], *table.info["values"]) if n != "institution"]
        copies = sa.select(sa.literal(keeper), sa.literal(import_id), *table.c[*names])
        restated = sa.dialects.postgresql.insert(table).from_select(
            ["institution", "import_id", *names], copies.where(theirs)
        )
        connection.execute(restated.on_conflict_do_nothing())
        connection.execute(table.update().where(theirs).values(superseded_by=import_id))
    return changes + [replace(c, subject=keeper) for c in changes]


def changes_in(
    connection: sa.Connection, table: sa.Table, rows: vintages.Condition
) -> list[Change]:
    return spans.as_changes(table, spans.of_rows(connection, table, rows))
