"""Fits that are owed. A mark is written with the change that causes it, in one transaction."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from bankrisk.store.tables.results import pending_fits

_CLAIM = (
    pending_fits.delete()
    .filter_by(model=sa.bindparam("of_model"), subject=sa.bindparam("of_subject"))
    .returning(*pending_fits.c["first_date", "last_date", "recalibrate"])
)


@dataclass(frozen=True)
class Owed:
    model: str
    subject: str
    first_date: date | None = None
    last_date: date | None = None
    recalibrate: bool = False
    job_id: int | None = None


def add(connection: sa.Connection, marks: Sequence[Owed]) -> None:
    if marks:
        connection.execute(pending_fits.insert(), [vars(mark) for mark in marks])


def subjects(connection: sa.Connection, model: str) -> set[str]:
    query = sa.select(pending_fits.c.subject).where(pending_fits.c.model == model)
    return set(connection.scalars(query.distinct()))


def count(connection: sa.Connection) -> int:
    pairs = sa.select(pending_fits.c.model, pending_fits.c.subject).distinct().subquery()
    return connection.scalar(sa.select(sa.func.count()).select_from(pairs)) or 0


def claim(connection: sa.Connection, model: str, subject: str) -> Owed | None:
    """Remove the marks and return their union. Claim before reading inputs: a change that
    commits in between then leaves its own mark, and a rollback puts these back."""
    marks = connection.execute(_CLAIM, {"of_model": model, "of_subject": subject}).all()
    if not marks:
        return None
    firsts, lasts, recalibrations = zip(*marks, strict=True)
    first = None if None in firsts else min(firsts)
    last = None if None in lasts else max(lasts)
    return Owed(model, subject, first, last, any(recalibrations))


def ids_by_subject(
    connection: sa.Connection, model: str, among: Sequence[str]
) -> dict[str, list[int]]:
    query = sa.select(*pending_fits.c["subject", "id"]).where(
        pending_fits.c.model == model, pending_fits.c.subject.in_(among)
    )
    found = defaultdict(list)
    for subject, mark_id in connection.execute(query):
        found[subject].append(mark_id)
    return found


def remove(connection: sa.Connection, mark_ids: Sequence[int]) -> None:
    listed = sa.literal(list(mark_ids), sa.ARRAY(sa.BigInteger))
    connection.execute(pending_fits.delete().where(pending_fits.c.id == sa.any_(listed)))


def withdraw(connection: sa.Connection, job_id: int) -> None:
    """Remove the marks that a job made itself, without waiting for a fit that has claimed one."""
    own = sa.select(pending_fits.c.id).where(pending_fits.c.job_id == job_id)
    remove(connection, connection.scalars(own.with_for_update(skip_locked=True)).all())
