"""Deleting old vintages of what fits wrote. Inputs are always kept: they cannot be recomputed."""

from datetime import datetime

import sqlalchemy as sa

from bankrisk.errors import InvalidRequestError
from bankrisk.store import properties
from bankrisk.store.postgres import locks
from bankrisk.store.tables import every_table
from bankrisk.store.tables.results import fits

_PRUNED_BEFORE = "pruned_before"


def prune(connection: sa.Connection, before: datetime, *, dry_run: bool = False) -> dict[str, int]:
    """Rows by table that were superseded before then. Every later `as_of` reads as it did."""
    if connection.scalar(sa.select(sa.func.now() < before)):
        raise InvalidRequestError(f"{before:%Y-%m-%d} is in the future.")
    locks.hold(connection, "pruning")
    counts = {}
    for table in every_table():
        if table.info.get("writer") != "fit_id":
            continue
        old = table.c.superseded_by.in_(sa.select(fits.c.id).where(fits.c.known_at < before))
        if dry_run:
            counts[table.name] = connection.scalar(sa.select(sa.func.count()).where(old)) or 0
        else:
            counts[table.name] = connection.execute(table.delete().where(old)).rowcount
    if any(counts.values()) and not dry_run:
        limit = max(before, _pruned_before(connection) or before)
        properties.put(connection, _PRUNED_BEFORE, limit.isoformat())
    return counts


def refuse_if_pruned(connection: sa.Connection, as_of: datetime | None) -> None:
    """What is left of a pruned time would pass for all that was known then."""
    if as_of and (limit := _pruned_before(connection)) and as_of < limit:
        raise InvalidRequestError(
            f"Estimates as known before {limit:%Y-%m-%d %H:%M} UTC have been pruned. "
            "Ask for a later time, or restore an earlier backup elsewhere."
        )


def _pruned_before(connection: sa.Connection) -> datetime | None:
    noted = properties.get(connection, _PRUNED_BEFORE, present=True)
    return datetime.fromisoformat(noted) if noted else None
