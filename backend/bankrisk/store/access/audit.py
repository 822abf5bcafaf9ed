"""The audit log: who changed what, and when. Nothing in the product removes an entry."""

from typing import Any

import sqlalchemy as sa

from bankrisk.store.postgres.bulk import driver_connection
from bankrisk.store.tables.access import audit_log

_LONGEST_ACTION = 2000
# A transaction has an id only once it has written something.
_HAS_WRITTEN = "SELECT WHERE pg_current_xact_id_if_assigned() IS NOT NULL"
_RECORD = "INSERT INTO audit_log (actor, action) VALUES (%s, %s)"


def record(
    connection: sa.Connection,
    actor: str,
    action: str,
    details: Any = None,
    status: int | None = None,
) -> int:
    row = audit_log.insert().values(
        actor=actor, action=printable(action), details=details, status=status
    )
    return int(connection.execute(row.returning(audit_log.c.id)).scalar_one())


def conclude(connection: sa.Connection, entry_id: int, status: int, details: Any) -> None:
    entry = audit_log.update().where(audit_log.c.id == entry_id)
    connection.execute(entry.values(status=status, details=details))


def record_first_write(engine: sa.Engine, actor: str, action: str) -> None:
    """Make one entry, inside the first transaction of this engine that commits a change."""
    recorded = False

    @sa.event.listens_for(engine, "commit")
    def before_commit(connection: sa.Connection) -> None:
        nonlocal recorded
        # Asked apart, since a read-only transaction refuses even an INSERT of no rows.
        if not recorded and driver_connection(connection).execute(_HAS_WRITTEN).rowcount:
            driver_connection(connection).execute(_RECORD, (actor, printable(action)))
            recorded = True


def listing(
    connection: sa.Connection, before: int | None, limit: int, actor: str = "", action: str = ""
) -> list[sa.RowMapping]:
    """`actor` and `action` are parts of the text, in any case."""
    query = sa.select(audit_log).order_by(audit_log.c.id.desc()).limit(limit)
    for column, part in ((audit_log.c.actor, actor), (audit_log.c.action, action)):
        if part:
            query = query.where(column.icontains(printable(part), autoescape=True))
    query = query if before is None else query.where(audit_log.c.id < before)
    return list(connection.execute(query).mappings())


def printable(text: str) -> str:
    """A caller must not be able to forge a line of the log, or stop one from being stored."""
    return "".join(c if c.isprintable() else "?" for c in text[:_LONGEST_ACTION])
