"""Named locks that last until the transaction ends, and so die with a killed process."""

from collections.abc import Sequence

import sqlalchemy as sa

_HOLD = sa.text("SELECT pg_advisory_xact_lock(hashtextextended('bankrisk:' || :name, 0))")
_HOLD_THOSE_FREE = sa.text("""
    SELECT name FROM unnest(CAST(:names AS text[])) name
    WHERE pg_try_advisory_xact_lock(hashtextextended('bankrisk:' || name, 0))
""")


def hold(connection: sa.Connection, name: str) -> None:
    """Wait until no other transaction holds `name`."""
    connection.execute(_HOLD, {"name": name})


def hold_those_free(connection: sa.Connection, names: Sequence[str]) -> list[str]:
    """The names that were taken, without waiting for the others."""
    return list(connection.scalars(_HOLD_THOSE_FREE, {"names": list(names)}))
