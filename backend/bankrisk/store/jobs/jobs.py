"""Jobs as users see them: request, progress and outcome. The queue itself is procrastinate's."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import JSONB

from bankrisk.errors import NotFoundError
from bankrisk.store.tables.results import jobs

FINISHED = ("succeeded", "failed", "cancelled")
_queue = sa.table("procrastinate_jobs", sa.column("args", JSONB))


def create(connection: sa.Connection, request: dict[str, Any]) -> int:
    row = jobs.insert().values(request=request, status="queued")
    return int(connection.execute(row.returning(jobs.c.id)).scalar_one())


def get(connection: sa.Connection, job_id: int) -> sa.RowMapping:
    row = connection.execute(sa.select(jobs).where(jobs.c.id == job_id)).mappings().first()
    if row is None:
        raise NotFoundError(f"There is no job {job_id}.")
    return row


def listing(connection: sa.Connection, before: int | None, limit: int) -> list[sa.RowMapping]:
    query = sa.select(jobs).order_by(jobs.c.id.desc()).limit(limit)
    query = query if before is None else query.where(jobs.c.id < before)
    return list(connection.execute(query).mappings())


def update(connection: sa.Connection, job_id: int, **fields: Any) -> bool:
    """False, changing nothing, if the job has already ended."""
    if fields.get("status") == "running":
        fields["started_at"] = sa.func.now()
    if fields.get("status") in FINISHED:
        fields |= {"finished_at": sa.func.now(), "step": None}
    unfinished = jobs.update().where(jobs.c.id == job_id, jobs.c.status.not_in(FINISHED))
    return bool(connection.execute(unfinished.values(fields)).rowcount)


def fail_abandoned(connection: sa.Connection) -> None:
    """End the jobs that the queue no longer holds, as when a last attempt lost the database."""
    waiting = sa.select(_queue.c.args["job_id"].as_integer()).where(
        sa.text("procrastinate_jobs.status IN ('todo', 'doing')")
    )
    abandoned = sa.select(jobs.c.id).where(
        jobs.c.status.not_in(FINISHED), jobs.c.id.not_in(waiting)
    )
    for job_id in connection.scalars(abandoned).all():
        update(connection, job_id, status="failed", error="The job was interrupted and given up.")


def unfinished_ids(connection: sa.Connection) -> list[int]:
    query = sa.select(jobs.c.id).where(jobs.c.status.not_in(FINISHED))
    return list(connection.scalars(query.order_by(jobs.c.id)))
