"""Fits that are owed. A mark is written with the change that causes it, in one transaction."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import sqlalchemy as sa

from bankrisk.store.tables.results import pending_fits

Mark = sa.Row[*tuple[Any, ...]]


@dataclass(frozen=True)
class Owed:
    model: str
    subject: str
    first_date: date | None = None
    last_date: date | None = None
    recalibrate: bool = False
    job_id: int | None = None
    voids_from: date | None = None


def add(connection: sa.Connection, marks: Sequence[Owed]) -> None:
    if marks:
        connection.execute(pending_fits.insert(), [vars(mark) for mark in marks])


def subjects(connection: sa.Connection, model: str) -> set[str]:
    query = sa.select(pending_fits.c.subject).where(pending_fits.c.model == model)
    return set(connection.scalars(query.distinct()))


def count(connection: sa.Connection) -> int:
    pairs = sa.select(pending_fits.c.model, pending_fits.c.subject).distinct().subquery()
    return connection.scalar(sa.select(sa.func.count()).select_from(pairs)) or 0


def marks_by_subject(
    connection: sa.Connection, model: str, among: Sequence[str]
) -> dict[str, list[Mark]]:
    """Read these before the inputs, and `remove` them by id once the work is done: a change that
    commits in between then keeps its own mark."""
    query = sa.select(pending_fits).where(
        pending_fits.c.model == model, pending_fits.c.subject.in_(among)
    )
    found = defaultdict(list)
    for mark in connection.execute(query):
        found[mark.subject].append(mark)
    return dict(found)


def union(marks: Sequence[Mark]) -> Owed:
    """Of one model and subject."""
    firsts, lasts = [mark.first_date for mark in marks], [mark.last_date for mark in marks]
    first = None if None in firsts else min(firsts)
    last = None if None in lasts else max(lasts)
    recalibrate = any(mark.recalibrate for mark in marks)
    voids_from = min(mark.voids_from or mark.first_date or date.min for mark in marks)
    return Owed(marks[0].model, marks[0].subject, first, last, recalibrate, None, voids_from)


def remove(connection: sa.Connection, mark_ids: Sequence[int]) -> None:
    listed = sa.literal(list(mark_ids), sa.ARRAY(sa.BigInteger))
    connection.execute(pending_fits.delete().where(pending_fits.c.id == sa.any_(listed)))


def withdraw(connection: sa.Connection, job_id: int) -> None:
    """Remove the marks that a job made itself, without waiting for a fit that is removing one."""
    own = sa.select(pending_fits.c.id).where(pending_fits.c.job_id == job_id)
    remove(connection, connection.scalars(own.with_for_update(skip_locked=True)).all())
