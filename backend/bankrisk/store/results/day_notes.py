"""Reading what models noted about single days."""

from collections.abc import Sequence
from datetime import date, datetime

import pandas as pd
import sqlalchemy as sa

from bankrisk.store.postgres.bulk import read_frame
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


def numbers(
    connection: sa.Connection,
    model: str,
    detail: str,
    subject: str | None = None,
    dates: tuple[date | None, date | None] = (None, None),
) -> pd.DataFrame:
    """(subject, date, `detail`) from the notes that have that number among their details."""
    value = day_notes.c.details[detail].as_float()
    query = sa.select(day_notes.c.subject, day_notes.c.date, value.label(detail)).where(
        day_notes.c.model == model,
        sa.true() if subject is None else day_notes.c.subject == subject,
        within(day_notes.c.date, *dates),
        known(day_notes),
        value.is_not(None),
    )
    return read_frame(connection, query)
