"""Queueing a job inside the caller's transaction, so that it exists only if its cause does."""

from collections.abc import Sequence

import procrastinate
import sqlalchemy as sa

from bankrisk.fitting import planning, registry
from bankrisk.store import institutions, jobs
from bankrisk.store.bulk import driver_connection

FIT_TASK = "bankrisk.fit"
SHARED_QUEUE = "fits"

# Never opened: every job is inserted through a connection that the caller brings.
_DEFERRER = procrastinate.App(connector=procrastinate.SyncPsycopgConnector())


def queue_fit(
    connection: sa.Connection,
    models: Sequence[str] = (),
    institution_names: Sequence[str] = (),
    *,
    full: bool = False,
    queue: str = SHARED_QUEUE,
) -> int:
    """Queue what is outstanding for these models and institutions (all, when none are named).

    `full` recalibrates them and refits their whole history.
    """
    chosen = [registry.model(name) for name in models]
    only = [institutions.resolve(connection, name) for name in institution_names]
    if full:
        for model in chosen or registry.models().values():
            planning.demand_in_full(
                connection, model, planning.subjects_of(connection, model, only)
            )
    request = {"models": [model.id for model in chosen], "institutions": only, "full": full}
    job_id = jobs.create(connection, request)
    task = _DEFERRER.configure_task(FIT_TASK, queue=queue, connection=driver_connection(connection))
    task.defer(job_id=job_id)
    return job_id
