"""Running one fit in one transaction, so that readers see all of it or none."""

import importlib
import logging
from dataclasses import replace
from typing import Any

import psycopg
import sqlalchemy as sa

from bankrisk import __version__
from bankrisk.errors import NotEnoughDataError, NotFoundError
from bankrisk.fitting import planning, settings
from bankrisk.fitting.contract import WHOLE_HISTORY, Calibration, FitRequest, FitResult, Window
from bankrisk.fitting.specs import Model
from bankrisk.store import estimate_writes, fits, locks, pending

log = logging.getLogger(__name__)

# The driver's own error comes from COPY.
DATABASE_LOST = (sa.exc.OperationalError, psycopg.OperationalError)


def lock_name(model: Model, subject: str) -> str:
    return f"fit:{model.id}:{subject}"


def identity(model: Model, job_id: int | None) -> dict[str, Any]:
    """What the record of every fit says of its origin."""
    versions = {"code_version": __version__, "model_version": model.version}
    return {"model": model.id, "job_id": job_id, **versions}


def run_fit(connection: sa.Connection, model: Model, subject: str, job_id: int | None) -> None:
    """Do what is owed, if anything still is. A crash is recorded and leaves the work owed."""
    locks.hold(connection, lock_name(model, subject))
    record = identity(model, job_id)
    try:
        with connection.begin_nested():
            _fit(connection, model, subject, record)
    except DATABASE_LOST:
        raise  # the database's trouble, not this bank's: the whole job is tried again
    except Exception as error:
        context = {"model": model.id, "subject": subject, "job_id": job_id}
        log.exception("The %s fit of %s failed", model.id, subject, extra=context)
        reason = f"{type(error).__name__}: {error}"[:500]
        record |= {"subject": subject, "status": "failed", "reason": reason, "settings": {}}
        fits.finish(connection, fits.begin(connection, **record))


def _fit(connection: sa.Connection, model: Model, subject: str, record: dict[str, Any]) -> None:
    owed = pending.claim(connection, model.id, subject)
    last = fits.last_completed(connection, model.id, subject)
    has_estimates = bool(last and last["status"] == "fitted")
    if last and last["model_version"] != model.version:
        last = None
    if last and not owed:
        return None

    chosen = settings.read(connection, model)
    request = FitRequest(connection, subject, WHOLE_HISTORY, chosen, standing=None)
    if last and owed and last["status"] == "fitted" and not owed.recalibrate:
        changed = Window(owed.first_date, owed.last_date)
        request = replace(request, changed=changed, standing=_standing(last))
    status, reason = "fitted", None
    try:
        result = importlib.import_module(model.module).fit(request)
    except (NotEnoughDataError, NotFoundError) as missing:
        status, reason, result = "skipped", str(missing), FitResult(WHOLE_HISTORY, [])

    record = record | {"reason": reason, "settings": chosen.model_dump(mode="json")}
    if status == "skipped" and not has_estimates:
        return fits.add_skipped(connection, [subject], **record)
    fit_id = fits.begin(connection, subject=subject, status=status, **record)
    outcome = _store(connection, model, subject, result, fit_id)
    if calibration := result.calibration:
        outcome["calibrated_through"] = calibration.through
        if last and calibration is request.standing:
            outcome["calibration_id"] = last["calibration_id"]
        else:
            outcome |= {"calibration_id": fit_id, "parameters": calibration.parameters}
            outcome["diagnostics"] = {**result.diagnostics, **calibration.diagnostics}
    fits.finish(connection, fit_id, **outcome)


def _standing(last: sa.RowMapping) -> Calibration | None:
    if last["calibration_id"] is None:
        return None
    return Calibration(
        last["parameters"], last["calibrated_through"], last["calibration_diagnostics"]
    )


def _store(
    connection: sa.Connection, model: Model, subject: str, result: FitResult, fit_id: int
) -> dict[str, Any]:
    measures = [measure.id for measure in model.measures]
    if strangers := {block.measure for block in result.estimates} - set(measures):
        raise ValueError(f"{model.id} does not declare the measures {sorted(strangers)}")
    territory = estimate_writes.Territory(
        model.id,
        measures,
        subject,
        model.subject == "group",
        result.window.first,
        result.window.last,
    )
    written, change = estimate_writes.write_estimates(
        connection, territory, result.estimates, fit_id
    )
    estimate_writes.write_notes(connection, territory, result.notes, fit_id)
    if written.touched:
        planning.note_changes(connection, [change])
    return {
        "diagnostics": result.diagnostics,
        "rows_written": written.touched,
        "first_date": change.first_date,
        "last_date": change.last_date,
    }
