"""Deleting old fits and what they wrote. Inputs are always kept: they cannot be recomputed."""

from datetime import datetime
from typing import Any

import sqlalchemy as sa

from bankrisk.errors import InvalidRequestError
from bankrisk.store import properties
from bankrisk.store.postgres import locks
from bankrisk.store.tables import every_table
from bankrisk.store.tables.results import fit_caches, fits
from bankrisk.store.vintages import Condition

_PRUNED_BEFORE = "pruned_before"


def prune(connection: sa.Connection, before: datetime, *, dry_run: bool = False) -> dict[str, int]:
    """Rows by table that were superseded before then, and the fits that nothing needs any more.

    Every later `as_of` gives the estimates, parameters and reasons that it gave.
    """
    if connection.scalar(sa.select(sa.func.now() < before)):
        raise InvalidRequestError(f"{before:%Y-%m-%d} is in the future.")
    locks.hold(connection, "pruning")
    earlier = sa.select(fits.c.id).where(fits.c.known_at < before)
    written = [table for table in every_table() if table.info.get("writer") == "fit_id"]
    doomed: dict[sa.Table, Condition] = {t: t.c.superseded_by.in_(earlier) for t in written}
    doomed[fits] = fits.c.id.in_(_idle_fits(written, before))
    counts = {}
    for table, old in doomed.items():
        if dry_run:
            count = sa.select(sa.func.count()).select_from(table).where(old)
            counts[table.name] = connection.scalar(count) or 0
        else:
            counts[table.name] = connection.execute(table.delete().where(old)).rowcount
    if any(counts.values()) and not dry_run:
        # A cache is brought up to date from the record of the fits since.
        connection.execute(fit_caches.delete())
        limit = max(before, _pruned_before(connection) or before)
        properties.put(connection, _PRUNED_BEFORE, limit.isoformat())
    return counts


def _idle_fits(written: list[sa.Table], before: datetime) -> sa.CompoundSelect[Any]:
    """Earlier fits that made no calibration, stood no longer, and wrote no row that is kept."""
    log = fits.alias("log")
    is_earlier = log.c.known_at < before
    earlier = sa.select(log.c.id).where(is_earlier)
    # A fit that crashed leaves the one before it standing.
    standing = (
        sa.select(sa.func.max(log.c.id))
        .where(is_earlier)
        .group_by(log.c.model, log.c.subject, log.c.status == sa.literal_column("'failed'"))
    )
    writers = [
        sa.select(table.c.fit_id)
        .outerjoin(log, log.c.id == table.c.superseded_by)
        .where(is_earlier.is_not(True))
        .distinct()
        for table in written
    ]
    plain = earlier.where(log.c.calibration_id.is_distinct_from(log.c.id))
    return sa.except_(plain, standing, *writers)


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
