"""Reading the whole database as it stood at a time.

On a rewound connection, every query is preceded by a WITH clause in which each table's name stands
for its rows of that time. So no query needs to know of `as_of`, and a current read pays nothing.
Postgres knows no primary key of such a stand-in: a query has to group by all that it selects.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import cache
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql

from bankrisk.errors import InvalidRequestError
from bankrisk.store.postgres import pruning
from bankrisk.store.tables import every_table
from bankrisk.store.tables.inputs import imports
from bankrisk.store.tables.results import fits

_QUERY = re.compile(r"[\s(]*(SELECT|WITH)\b", re.IGNORECASE)
# Tables that only grow, with the column that dates a row.
_LOGS = {"imports": "known_at", "fits": "known_at", "audit_log": "at"}
_WRITERS = {"import_id": imports, "fit_id": fits}
_DDL = postgresql.dialect().ddl_compiler(postgresql.dialect(), None)  # type: ignore[arg-type]

_VINTAGE = """
    SELECT {columns}, NULL::integer AS superseded_by FROM "{name}"
    WHERE {written} AND (superseded_by IS NULL OR NOT {superseded})
"""
# The first edit of a row after that time kept what it held until then.
_BEFORE_LATER_EDITS = """
    WITH undone AS (
        SELECT DISTINCT ON (key) key, before FROM history JOIN edits ON edits.id = edit_id
        WHERE table_name = '{name}' AND (known_at > {moment} OR known_at IS NULL)
        ORDER BY key, known_at, edit_id
    )
    SELECT {columns} FROM "{name}" kept
    WHERE NOT EXISTS (SELECT FROM undone WHERE undone.key = {key})
    UNION ALL SELECT {restored}
    FROM undone CROSS JOIN jsonb_populate_record(NULL::"{name}", undone.before) was
    LEFT JOIN "{name}" kept ON undone.key = {key} WHERE undone.before IS NOT NULL
"""


def moment_of(connection: sa.Connection) -> datetime | None:
    """The time that the connection is rewound to, if it is."""
    moment: datetime | None = connection.get_execution_options().get("as_of")
    return moment


@contextmanager
def reading(engine: sa.Engine, moment: datetime | None) -> Iterator[sa.Connection]:
    """A transaction that sees the database as of `moment`; an ordinary one for None."""
    with engine.begin() as connection:
        if moment is None:
            yield connection
            return
        connection.execute(sa.text("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY"))
        with rewound(connection, moment):
            yield connection


@contextmanager
def rewound(connection: sa.Connection, moment: datetime) -> Iterator[None]:
    """A statement with the execution option `present` is left as it is."""
    moment = _within_the_calendar(moment)
    stand_ins, pruned = _stand_ins(connection, moment), _refusal_if_pruned(connection, moment)

    def rewrite(
        _: Any, __: Any, statement: str, parameters: Any, context: Any, ___: bool
    ) -> tuple[str, Any]:
        options = context.execution_options
        if options.get("present") or not (options.get("as_of") and _QUERY.match(statement)):
            return statement, parameters
        # A word that only looks like a table's name does no harm: its stand-in is never run.
        named = sorted(stand_ins.keys() & set(re.findall(r"\w+", statement)))
        if pruned and any(map(_is_pruned, named)):
            raise pruned
        if not named:
            return statement, parameters
        clauses = ", ".join(f'"{name}" AS NOT MATERIALIZED ({stand_ins[name]})' for name in named)
        return f"WITH {clauses} SELECT * FROM ({statement}\n) as_it_stood", parameters

    sa.event.listen(connection, "before_cursor_execute", rewrite, retval=True)
    connection.execution_options(as_of=moment)
    try:
        yield
    finally:
        connection.execution_options(as_of=None)
        sa.event.remove(connection, "before_cursor_execute", rewrite)


@contextmanager
def suspended(connection: sa.Connection) -> Iterator[None]:
    """Read the present for a while."""
    moment = moment_of(connection)
    connection.execution_options(as_of=None)
    try:
        yield
    finally:
        connection.execution_options(as_of=moment)


def keep_no_history(connection: sa.Connection, *, off: bool = True) -> None:
    """For the rest of the transaction, or until called with `off=False`."""
    connection.execute(sa.select(sa.func.set_config("bankrisk.edit", "off" if off else "", True)))


@cache
def _tables() -> dict[str, sa.Table]:
    return {t.name: t for t in every_table() if t.name not in ("edits", "history")}


def _is_pruned(name: str) -> bool:
    return name == fits.name or _tables()[name].info.get("writer") == "fit_id"


def _stand_ins(connection: sa.Connection, moment: datetime) -> dict[str, str]:
    literal = f"'{moment.isoformat()}'::timestamptz"
    known = {writer: _known_ids(connection, log, moment) for writer, log in _WRITERS.items()}
    found = {}
    for name, table in _tables().items():
        if name in _LOGS:
            found[name] = f'SELECT * FROM "{name}" WHERE {_LOGS[name]} <= {literal}'
        elif writer := table.info.get("writer"):
            found[name] = _VINTAGE.format(
                name=name,
                columns=", ".join(f'"{c.name}"' for c in table.c if c.name != "superseded_by"),
                written=known[writer].format(id=writer),
                superseded=known[writer].format(id="superseded_by"),
            )
        elif table.primary_key:
            found[name] = _edited(table).replace("{moment}", literal)
    return found


def _within_the_calendar(moment: datetime) -> datetime:
    """In UTC, since Postgres takes fewer zones than Python does."""
    first, last = datetime.min.replace(tzinfo=UTC), datetime.max.replace(tzinfo=UTC)
    return min(max(moment, first), last).astimezone(UTC)


def _known_ids(connection: sa.Connection, log: sa.Table, moment: datetime) -> str:
    """A condition on `{id}`. Ids follow time, but for the few that were written side by side."""
    last = connection.scalar(sa.select(sa.func.max(log.c.id)).where(log.c.known_at <= moment)) or 0
    late = sa.select(log.c.id).where(log.c.id < last, log.c.known_at > moment)
    listed = ", ".join(map(str, [0, *connection.scalars(late)]))
    return f"({{id}} <= {last} AND {{id}} NOT IN ({listed}))"


@cache
def _edited(table: sa.Table) -> str:
    parts = ", ".join(f"'{c.name}', kept.\"{c.name}\"" for c in table.primary_key)
    return _BEFORE_LATER_EDITS.format(
        name=table.name,
        moment="{moment}",
        key=f"jsonb_build_object({parts})",
        columns=", ".join(f'"{column.name}"' for column in table.c),
        restored=", ".join(map(_restored, table.c)),
    )


def _restored(column: sa.Column[Any]) -> str:
    """A row from before a required column was added takes its default, or else today's value."""
    if column.nullable:
        return f'was."{column.name}"'
    default = _DDL.get_column_default_string(column) or "NULL"
    return f'coalesce(was."{column.name}", {default}, kept."{column.name}")'


def _refusal_if_pruned(connection: sa.Connection, moment: datetime) -> InvalidRequestError | None:
    try:
        pruning.refuse_if_pruned(connection, moment)
    except InvalidRequestError as refusal:
        return refusal
    return None
