"""Reading what models noted about single days."""

from collections.abc import Sequence
from datetime import date, datetime

import sqlalchemy as sa

from bankrisk.store.tables.results import day_notes
from bankrisk.store.vintages import known, within


def listing(
    connection: sa.Connection,
    models: Sequence[str],
    subject: str,
    dates: tuple[date | None, date | None],
    as_of: datetime | None,
    limit: int,
) -> list[sa.RowMapping]:
    """Newest first."""
    query = sa.select(day_notes).where(
        day_notes.c.model.in_(models),
        day_notes.c.subject == subject,
        within(day_notes.c.date, *dates),
        known(day_notes, as_of),
    )
    query = query.order_by(day_notes.c.date.desc(), day_notes.c.model, day_notes.c.tier)
    return list(connection.execute(query.limit(limit)).mappings())
