"""Named locks that last until the transaction ends, and so die with a killed process."""

from collections.abc import Sequence

import sqlalchemy as sa

_HOLD = sa.text("""
    SELECT pg_advisory_xact_lock(hashtextextended('bankrisk:' || name, 0))
    FROM unnest(CAST(:names AS text[])) name
""")
_HOLD_THOSE_FREE = sa.text("""
    SELECT name FROM unnest(CAST(:names AS text[])) name
    WHERE pg_try_advisory_xact_lock(hashtextextended('bankrisk:' || name, 0))
""")
_IS_HELD = sa.text("""
    SELECT count(*) > 0 FROM pg_locks JOIN pg_database ON pg_database.oid = database
    WHERE locktype = 'advisory' AND granted AND datname = current_database()
        AND (classid::bigint << 32 | objid::bigint) = hashtextextended('bankrisk:' || :name, 0)
""")


def is_held(connection: sa.Connection, name: str) -> bool:
    """By anyone. Unlike trying to take it, this keeps nobody from it."""
    return bool(connection.scalar(_IS_HELD, {"name": name}))


def hold(connection: sa.Connection, name: str) -> None:
    """Wait until no other transaction holds `name`."""
    hold_all(connection, [name])


def hold_all(connection: sa.Connection, names: Sequence[str]) -> None:
    """Taken in order, so that two transactions never wait for each other."""
    connection.execute(_HOLD, {"names": sorted(names)})


def hold_those_free(connection: sa.Connection, names: Sequence[str]) -> list[str]:
    """The names that were taken, without waiting for the others."""
    return list(connection.scalars(_HOLD_THOSE_FREE, {"names": list(names)}))
