"""The few figures about the whole database that monitoring watches."""

from dataclasses import dataclass
from datetime import datetime

import sqlalchemy as sa

from bankrisk.store.inputs.imports import standing_files
from bankrisk.store.tables.inputs import imports
from bankrisk.store.tables.results import jobs


@dataclass(frozen=True)
class VitalSigns:
    jobs_by_status: dict[str, int]
    last_import: datetime | None
    last_successful_job: datetime | None
    size_bytes: int


def read(connection: sa.Connection) -> VitalSigns:
    counts = sa.select(jobs.c.status, sa.func.count()).group_by(jobs.c.status)
    succeeded = sa.select(sa.func.max(jobs.c.finished_at)).where(jobs.c.status == "succeeded")
    imported = sa.select(sa.func.max(imports.c.known_at)).where(
        imports.c.id.in_(standing_files().correlate(None))
    )
    size = sa.select(sa.func.pg_database_size(sa.func.current_database()))
    return VitalSigns(
        jobs_by_status=dict(connection.execute(counts).all()),
        last_import=connection.scalar(imported),
        last_successful_job=connection.scalar(succeeded),
        size_bytes=connection.execute(size).scalar_one(),
    )
