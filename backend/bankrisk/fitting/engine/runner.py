"""Running fits of one model in one transaction, so that readers see all of each or none.

A daily update takes less time than the statements around it, so several share those statements.
"""

import importlib
import logging
import math
import time
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import psycopg
import sqlalchemy as sa

from bankrisk import __version__
from bankrisk.errors import NotEnoughDataError, NotFoundError
from bankrisk.fitting.engine import eligibility, settings
from bankrisk.fitting.engine.contract import (
    WHOLE_HISTORY,
    Calibration,
    FitRequest,
    FitResult,
    Window,
)
from bankrisk.fitting.engine.recording import Outcome, record_outcomes
from bankrisk.fitting.engine.specs import Model
from bankrisk.store.jobs import pending
from bankrisk.store.jobs.pending import Owed
from bankrisk.store.postgres import locks
from bankrisk.store.results import fits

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
    run_fits(connection, model, [subject], job_id)


def run_fits(
    connection: sa.Connection,
    model: Model,
    subjects: Sequence[str],
    job_id: int | None,
    seconds: float = math.inf,
) -> list[str]:
    """As `run_fit` for the first subject, and for the next until `seconds` have passed.

    Returns the subjects that were seen to.
    """
    locks.hold_all(connection, [lock_name(model, subject) for subject in subjects])
    origin = identity(model, job_id)
    try:
        with connection.begin_nested():
            return _fit_together(connection, model, subjects, origin, seconds)
    except DATABASE_LOST:
        raise  # the database's trouble, not this bank's: the whole job is tried again
    except Exception as error:
        if len(subjects) == 1:
            _record_crash(connection, subjects[0], origin, error)
            return list(subjects)
    # One by one, so that a crash is recorded against its own subject and costs no other its fit.
    done = []
    for subject in _during(seconds, subjects):
        run_fit(connection, model, subject, job_id)
        done.append(subject)
    return done


def _during(seconds: float, subjects: Sequence[str]) -> Iterator[str]:
    deadline = time.monotonic() + seconds
    for subject in subjects:
        yield subject
        if time.monotonic() >= deadline:
            return


def _record_crash(
    connection: sa.Connection, subject: str, origin: dict[str, Any], error: Exception
) -> None:
    context = {"model": origin["model"], "subject": subject, "job_id": origin["job_id"]}
    log.error("The %s fit of %s failed", origin["model"], subject, exc_info=error, extra=context)
    reason = f"{type(error).__name__}: {error}"[:500]
    fits.add_failed(connection, subject, reason=reason, settings={}, **origin)


def _fit_together(
    connection: sa.Connection,
    model: Model,
    subjects: Sequence[str],
    origin: dict[str, Any],
    seconds: float,
) -> list[str]:
    marks = pending.marks_by_subject(connection, model.id, subjects)
    last_fits = fits.last_completed_of_each(connection, model.id, subjects)
    latest = fits.last_outcomes(connection, model.id, subjects)
    able = eligibility.having(connection, model, subjects) if model.needs else subjects
    chosen = settings.read(connection, model)
    shared: dict[Hashable, Any] = {}
    outcomes = {}
    for subject in _during(seconds, subjects):
        request = FitRequest(connection, subject, WHOLE_HISTORY, chosen, None, shared=shared)
        owed = pending.union(marks[subject]) if subject in marks else None
        if owed and subject not in able:
            owed = Owed(model.id, subject, recalibrate=owed.recalibrate)
        outcome = _fit(model, request, owed, last_fits.get(subject))
        if outcome and subject in latest and latest[subject].status == "failed":
            outcome = replace(outcome, routine=False)
        outcomes[subject] = outcome
    pending.remove(connection, [mark.id for subject in outcomes for mark in marks.get(subject, ())])
    record = origin | {"settings": chosen.model_dump(mode="json")}
    record_outcomes(connection, model, list(filter(None, outcomes.values())), record)
    return list(outcomes)


def _fit(
    model: Model, request: FitRequest, owed: Owed | None, last: sa.RowMapping | None
) -> Outcome | None:
    has_estimates = bool(last and last["status"] == "fitted")
    if last and last["model_version"] != model.version:
        last = None
    if last and not owed:
        return None

    voids_from = date.min
    if owed and owed.recalibrate:
        request, last = replace(request, in_full=True), None
    elif last and owed and has_estimates and not _is_void(last, owed):
        changed, voids_from = Window(owed.first_date, owed.last_date), owed.voids_from or date.min
        request = replace(request, changed=changed, standing=_standing(last))
    try:
        result = importlib.import_module(model.module).fit(request, *model.arguments)
    except (NotEnoughDataError, NotFoundError) as missing:
        withdrawal = FitResult(WHOLE_HISTORY, []) if has_estimates else None
        outcome = Outcome(request.subject, withdrawal, reason=str(missing))
    else:
        if result.calibration is not request.standing:
            return Outcome(request.subject, result)
        standing_id = last["calibration_id"] if last and request.standing else None
        outcome = Outcome(request.subject, result, standing_id=standing_id, voids_from=voids_from)
    # A group's record may be all that its fit has to say, and a daily one's shows that it ran.
    is_quiet = model.subject == "institution" and not model.daily
    return replace(outcome, routine=bool(is_quiet and last and last["reason"] == outcome.reason))


def _is_void(last: sa.RowMapping, owed: Owed) -> bool:
    """Whether an input inside the sample of the standing parameters has changed."""
    return bool(last["calibration_id"] and (owed.voids_from or date.min) <= last["sample_end"])


def _standing(last: sa.RowMapping) -> Calibration | None:
    if last["calibration_id"] is None:
        return None
    return Calibration(
        last["parameters"], last["calibrated_through"], last["calibration_diagnostics"]
    )
