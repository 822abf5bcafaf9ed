"""Named locks that last until the transaction ends, and so die with a killed process."""

import sqlalchemy as sa


def hold(connection: sa.Connection, name: str) -> None:
    """Wait until no other transaction holds `name`."""
    key = sa.func.hashtextextended(f"bankrisk:{name}", 0)
    connection.execute(sa.select(sa.func.pg_advisory_xact_lock(key)))
