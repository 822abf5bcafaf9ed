"""Fits that are owed. A mark is written with the change that causes it, in one transaction."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import date

import sqlalchemy as sa

from bankrisk.store.tables.results import pending_fits


@dataclass(frozen=True)
class Owed:
    model: str
    subject: str
    first_date: date | None = None
    last_date: date | None = None
    recalibrate: bool = False


def add(connection: sa.Connection, marks: Sequence[Owed]) -> None:
    if marks:
        connection.execute(pending_fits.insert(), [asdict(mark) for mark in marks])


def subjects(connection: sa.Connection, model: str) -> set[str]:
    query = sa.select(pending_fits.c.subject).where(pending_fits.c.model == model)
    return set(connection.scalars(query.distinct()))


def count(connection: sa.Connection) -> int:
    pairs = sa.select(pending_fits.c.model, pending_fits.c.subject).distinct().subquery()
    return connection.scalar(sa.select(sa.func.count()).select_from(pairs)) or 0


def claim(connection: sa.Connection, model: str, subject: str) -> Owed | None:
    """Remove the marks and return their union. Claim before reading inputs: a change that
    commits in between then leaves its own mark, and a rollback puts these back."""
    mine = pending_fits.delete().where(
        pending_fits.c.model == model, pending_fits.c.subject == subject
    )
    marks = connection.execute(
        mine.returning(*pending_fits.c["first_date", "last_date", "recalibrate"])
    ).all()
    if not marks:
        return None
    firsts, lasts, recalibrations = zip(*marks, strict=True)
    first = None if None in firsts else min(firsts)
    last = None if None in lasts else max(lasts)
    return Owed(model, subject, first, last, any(recalibrations))
