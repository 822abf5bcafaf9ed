"""Skipping, in one transaction, all the institutions that lack the data a model cannot do without.

Most institutions have data for only a few models, and a transaction each would cost more than the
fits that have an answer.
"""

import importlib
from collections import defaultdict
from collections.abc import Sequence

import sqlalchemy as sa

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine import registry, runner, settings
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, FitRequest
from bankrisk.fitting.engine.specs import Model
from bankrisk.store import vintages
from bankrisk.store.directory import institutions
from bankrisk.store.inputs.imports import input_tables
from bankrisk.store.jobs import pending
from bankrisk.store.postgres import locks
from bankrisk.store.results import fits

# Each takes a lock, and Postgres has room for only some thousands.
_AT_ONCE = 500


def skip_those_without_data(
    engine: sa.Engine, model: Model, subjects: Sequence[str], job_id: int
) -> list[str]:
    """Returns the subjects that still have to be fitted one by one."""
    skipped: set[str] = set()
    for start in range(0, len(subjects) if model.needs else 0, _AT_ONCE):
        with engine.begin() as connection:
            skipped |= _skip(connection, model, subjects[start : start + _AT_ONCE], job_id)
    return [subject for subject in subjects if subject not in skipped]


def _skip(
    connection: sa.Connection, model: Model, subjects: Sequence[str], job_id: int
) -> set[str]:
    names = {runner.lock_name(model, subject): subject for subject in subjects}
    held = [names[name] for name in locks.hold_those_free(connection, list(names))]
    marks = pending.marks_by_subject(connection, model.id, held)
    last = fits.last_outcomes(connection, model.id, held)
    nothing_stored = [s for s in held if s not in last or last[s].status == "skipped"]
    chosen = settings.read(connection, model)
    record = runner.identity(model, job_id) | {"settings": chosen.model_dump(mode="json")}
    skipped: set[str] = set()
    for alike in _lacking(connection, model, nothing_stored):
        request = FitRequest(connection, alike[0], WHOLE_HISTORY, chosen, standing=None)
        if reason := _shared_reason(model, request):
            fits.add_skipped(connection, alike, reason=reason, **record)
            skipped.update(alike)
    pending.remove(connection, [mark.id for subject in skipped for mark in marks.get(subject, ())])
    return skipped


def _lacking(connection: sa.Connection, model: Model, subjects: list[str]) -> list[list[str]]:
    """Those without what the model needs, in sets that lack it in the same way."""
    needs = str(model.needs)
    if needs in registry.models():
        upstream = fits.last_outcomes(connection, needs, subjects).values()
        causes = {fit.subject: fit.reason for fit in upstream if fit.status == "skipped"}
    else:
        causes = dict.fromkeys(vintages.absent_from(connection, input_tables()[needs], subjects))
    alike = defaultdict(list)
    for institution in institutions.listing(connection, list(causes)):
        alike[institution.kind, causes[institution.id]].append(institution.id)
    return list(alike.values())


def _shared_reason(model: Model, request: FitRequest) -> str | None:
    """The model's own words. Any other outcome is left for a fit of its own to record."""
    try:
        with request.connection.begin_nested() as trial:
            importlib.import_module(model.module).fit(request, *model.arguments)
            trial.rollback()
    except NotEnoughDataError as missing:
        return str(missing)
    except runner.DATABASE_LOST:
        raise
    except Exception:
        return None
    return None
