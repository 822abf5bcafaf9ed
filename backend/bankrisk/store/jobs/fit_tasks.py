"""The fits of a job's current step, one row each, which every worker draws from."""

from collections.abc import Sequence
from dataclasses import dataclass

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from bankrisk.store.jobs.jobs import FINISHED
from bankrisk.store.postgres.bulk import each_text
from bankrisk.store.tables.results import fit_tasks, jobs

_KEY = sa.tuple_(*fit_tasks.c)
_free = fit_tasks.alias("free")
_FREE = sa.select(_free).with_for_update(skip_locked=True)
_WANTED_JOB = sa.bindparam("wanted_job", type_=sa.Integer)
_NEXT = _FREE.where(
    _free.c.model == sa.any_(sa.bindparam("models", type_=sa.ARRAY(sa.Text))),
    _free.c.job_id == sa.func.coalesce(_WANTED_JOB, _free.c.job_id),
    sa.select(jobs.c.status).where(jobs.c.id == _free.c.job_id).scalar_subquery().not_in(FINISHED),
).limit(sa.bindparam("most"))


@dataclass(frozen=True)
class Tasks:
    job_id: int
    model: str
    subjects: list[str]


def add(connection: sa.Connection, job_id: int, model: str, subjects: Sequence[str]) -> None:
    rows = sa.select(sa.literal(job_id), sa.literal(model), each_text(subjects, "subject").c.value)
    connection.execute(
        insert(fit_tasks).from_select(fit_tasks.c.keys(), rows).on_conflict_do_nothing()
    )


def reserve(
    connection: sa.Connection, models: Sequence[str], job_id: int | None, most: int
) -> Tasks | None:
    """Tasks of one step that nobody else holds, of this job or of any.

    They are held until the transaction ends, so a killed worker's tasks are free again at once.
    """
    which = {"models": list(models), "wanted_job": job_id, "most": most}
    if not (rows := connection.execute(_NEXT, which).all()):
        return None
    step = rows[0].job_id, rows[0].model
    return Tasks(*step, [row.subject for row in rows if (row.job_id, row.model) == step])


def remove(connection: sa.Connection, job_id: int, model: str, subjects: Sequence[str]) -> None:
    step = fit_tasks.delete().filter_by(job_id=job_id, model=model)
    connection.execute(step.where(fit_tasks.c.subject.in_(subjects)))


def count(connection: sa.Connection, job_id: int | None = None, model: str | None = None) -> int:
    """Waiting or being fitted."""
    query = sa.select(sa.func.count()).select_from(fit_tasks)
    if job_id is not None:
        query = query.where(fit_tasks.c.job_id == job_id, fit_tasks.c.model == model)
    return connection.scalar(query) or 0


def drop_ended(connection: sa.Connection) -> None:
    """Those left over by jobs that were cancelled or given up."""
    status = sa.select(jobs.c.status).where(jobs.c.id == _free.c.job_id).scalar_subquery()
    connection.execute(fit_tasks.delete().where(_KEY.in_(_FREE.where(status.in_(FINISHED)))))
