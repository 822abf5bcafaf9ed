"""The fits of a job's current step, one row each, which every worker draws from."""

from collections.abc import Sequence
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from bankrisk.store.bulk import each_text
from bankrisk.store.jobs import FINISHED
from bankrisk.store.tables.results import fit_tasks, jobs

_KEY = sa.tuple_(*fit_tasks.c)
_free = fit_tasks.alias("free")
_FREE = sa.select(_free).with_for_update(skip_locked=True)
_WANTED_JOB = sa.bindparam("wanted_job", type_=sa.Integer)
_NEXT = _FREE.where(
    _free.c.model == sa.any_(sa.bindparam("models", type_=sa.ARRAY(sa.Text))),
    _free.c.job_id == sa.func.coalesce(_WANTED_JOB, _free.c.job_id),
    sa.select(jobs.c.status).where(jobs.c.id == _free.c.job_id).scalar_subquery().not_in(FINISHED),
).limit(1)
_TAKE = fit_tasks.delete().where(_KEY.bool_op("=")(_NEXT.scalar_subquery())).returning(fit_tasks)


def add(connection: sa.Connection, job_id: int, model: str, subjects: Sequence[str]) -> None:
    rows = sa.select(sa.literal(job_id), sa.literal(model), each_text(subjects, "subject").c.value)
    connection.execute(
        insert(fit_tasks).from_select(fit_tasks.c.keys(), rows).on_conflict_do_nothing()
    )


def take(
    connection: sa.Connection, models: Sequence[str], job_id: int | None
) -> sa.Row[*tuple[Any, ...]] | None:
    """One task that nobody else holds, of this job or of any.

    It is gone only if the transaction commits, so a killed worker's task is free again at once.
    """
    return connection.execute(_TAKE, {"models": list(models), "wanted_job": job_id}).first()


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
