"""Jobs as users see them: request, progress and outcome. The queue itself is procrastinate's."""

from typing import Any

import sqlalchemy as sa

from bankrisk.errors import NotFoundError
from bankrisk.store.tables.results import jobs

FINISHED = ("succeeded", "failed")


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


def update(connection: sa.Connection, job_id: int, **fields: Any) -> None:
    if fields.get("status") == "running":
        fields["started_at"] = sa.func.now()
    if fields.get("status") in FINISHED:
        fields |= {"finished_at": sa.func.now(), "step": None}
    connection.execute(jobs.update().where(jobs.c.id == job_id).values(fields))


def unfinished_ids(connection: sa.Connection) -> list[int]:
    query = sa.select(jobs.c.id).where(jobs.c.status.not_in(FINISHED))
    return list(connection.scalars(query.order_by(jobs.c.id)))
