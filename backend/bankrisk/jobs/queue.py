"""Queueing a job inside the caller's transaction, so that it exists only if its cause does."""

from collections.abc import Sequence
from typing import Any

import procrastinate
import sqlalchemy as sa

from bankrisk.errors import ConflictError
from bankrisk.fitting.engine import planning, registry
from bankrisk.store.directory import institutions
from bankrisk.store.inputs import imports
from bankrisk.store.jobs import fit_tasks, jobs, pending
from bankrisk.store.postgres.bulk import driver_connection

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
    request = {"models": [model.id for model in chosen], "institutions": only, "full": full}
    job_id = _queue(connection, request, queue)
    if full:
        for model in chosen or registry.models().values():
            subjects = planning.subjects_of(connection, model, only)
            planning.demand_in_full(connection, model, subjects, job_id)
    return job_id


def queue_recalibration(connection: sa.Connection) -> int:
    """Refit in full what rests on standing parameters. The rest would come out the same."""
    job_id = _queue(connection, {"models": [], "institutions": [], "full": True}, SHARED_QUEUE)
    for model in registry.models().values():
        planning.demand_in_full(connection, model, planning.calibrated(connection, model), job_id)
    return job_id


def queue_outstanding(connection: sa.Connection) -> None:
    """An upgrade can bring a new model, or a new version of one, for data already stored."""
    owed = (planning.outstanding(connection, model) for model in registry.models().values())
    if imports.listing(connection, None, 1) and any(owed):
        queue_fit(connection)


def cancel(connection: sa.Connection, job_id: int) -> None:
    """Fits owed to changed inputs stay owed; the rest of a full refit is dropped."""
    if not jobs.update(connection, job_id, status="cancelled", error=None):
        status = jobs.get(connection, job_id)["status"]
        raise ConflictError(f"Job {job_id} has already ended: it is marked {status}.")
    pending.withdraw(connection, job_id)
    fit_tasks.drop_ended(connection)


def _queue(connection: sa.Connection, request: dict[str, Any], queue: str) -> int:
    job_id = jobs.create(connection, request)
    # A queue's jobs take turns, since they would want the same fits. Workers share the one running.
    deferrer = _DEFERRER.configure_task(
        FIT_TASK, queue=queue, lock=queue, connection=driver_connection(connection)
    )
    try:
        deferrer.defer(job_id=job_id)
        return job_id
    except procrastinate.exceptions.ConnectorException as error:
        # Callers know the driver's errors, such as a full disk, and not the queue's wrapper.
        cause = error.__cause__ or error
    raise cause
