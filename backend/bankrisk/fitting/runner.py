"""Running one fit in one transaction, so that readers see all of it or none."""

import importlib
import logging
from dataclasses import replace
from typing import Any

import sqlalchemy as sa

from bankrisk import __version__
from bankrisk.errors import NotEnoughDataError, NotFoundError
from bankrisk.fitting import planning, settings
from bankrisk.fitting.contract import WHOLE_HISTORY, Calibration, FitRequest, FitResult, Window
from bankrisk.fitting.specs import Model
from bankrisk.store import estimate_writes, fits, locks, pending

log = logging.getLogger(__name__)


def run_fit(engine: sa.Engine, model: Model, subject: str, job_id: int | None) -> None:
    """Do what is owed, if anything still is. A crash is recorded and leaves the work owed."""
    with engine.begin() as connection:
        locks.hold(connection, f"fit:{model.id}:{subject}")
        record = {
            "model": model.id,
            "subject": subject,
            "job_id": job_id,
            "code_version": __version__,
            "model_version": model.version,
        }
        try:
            with connection.begin_nested():
                _fit(connection, model, subject, record)
        except sa.exc.OperationalError:
            raise  # the database's trouble, not this bank's: the whole job is tried again
        except Exception as error:
            log.exception("The %s fit of %s failed", model.id, subject)
            reason = f"{type(error).__name__}: {error}"[:500]
            fit_id = fits.begin(connection, status="failed", reason=reason, settings={}, **record)
            fits.finish(connection, fit_id)


def _fit(connection: sa.Connection, model: Model, subject: str, record: dict[str, Any]) -> None:
    owed = pending.claim(connection, model.id, subject)
    last = fits.last_completed(connection, model.id, subject)
    if last and last["model_version"] != model.version:
        last = None
    if last and not owed:
        return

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

    fit_id = fits.begin(
        connection, status=status, reason=reason, settings=chosen.model_dump(mode="json"), **record
    )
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
