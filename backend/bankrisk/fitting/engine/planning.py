"""Which fits are owed, and for which dates."""

from collections.abc import Iterable, Sequence

import sqlalchemy as sa

from bankrisk.fitting.engine import registry
from bankrisk.fitting.engine.specs import Model
from bankrisk.store.changes import MEMBERSHIP, NATIONALITY, Change
from bankrisk.store.directory import groups, institutions
from bankrisk.store.jobs import pending
from bankrisk.store.jobs.pending import Owed
from bankrisk.store.results import fits


def note_changes(connection: sa.Connection, changes: Sequence[Change]) -> None:
    """Mark the fits that read what changed."""
    every_group = groups.listing(connection)
    marks = [
        mark
        for change in changes
        for model in registry.models().values()
        if _reads(model, change.topic)
        for mark in _marks(model, change, _affected(connection, model, change, every_group))
    ]
    pending.add(connection, list(dict.fromkeys(marks)))


def demand_in_full(
    connection: sa.Connection, model: Model, subjects: Iterable[str], job_id: int | None = None
) -> None:
    """Mark a recalibration and a refit of the whole history."""
    pending.add(connection, [Owed(model.id, s, recalibrate=True, job_id=job_id) for s in subjects])


def subjects_of(
    connection: sa.Connection, model: Model, only: Sequence[str] | None = None
) -> list[str]:
    """All that the model is fitted to; with `only`, those institutions or their groups."""
    if model.subject == "institution":
        return list(only or (institution.id for institution in institutions.listing(connection)))
    return [g.id for g in groups.listing(connection) if not only or set(only) & set(g.members)]


def outstanding(
    connection: sa.Connection, model: Model, only: Sequence[str] | None = None
) -> list[str]:
    """The subjects with a mark, or with no fit yet by this version of the model."""
    subjects = set(subjects_of(connection, model, only))
    latest = fits.last_outcomes(connection, model.id, list(subjects)).values()
    settled = {
        f.subject for f in latest if f.model_version == model.version and f.status != "failed"
    }
    marked = pending.subjects(connection, model.id)
    return sorted((subjects - settled) | (marked & subjects if only else marked))


def calibrated(connection: sa.Connection, model: Model) -> list[str]:
    """The subjects whose estimates rest on standing parameters."""
    latest = fits.last_outcomes(connection, model.id, subjects_of(connection, model)).values()
    return [fit.subject for fit in latest if fit.calibration_id]


def _reads(model: Model, topic: str) -> bool:
    implied = {MEMBERSHIP: model.subject == "group", NATIONALITY: model.reads_sovereign}
    return topic in model.inputs or implied.get(topic, False)


def _marks(model: Model, change: Change, subjects: list[str]) -> list[Owed]:
    reach = model.reach_of(change.topic)
    if reach.reassigns and change.subject and len(subjects) > 1:
        return [Owed(model.id, subject) for subject in subjects]
    last_date = change.last_date + reach.lasts if change.last_date else None
    return [Owed(model.id, subject, change.first_date, last_date) for subject in subjects]


def _affected(
    connection: sa.Connection, model: Model, change: Change, every_group: list[groups.Group]
) -> list[str]:
    if change.subject is None:
        return subjects_of(connection, model)
    if model.also_affected:
        return sorted({change.subject, *model.also_affected(connection, change.subject)})
    upstream = registry.models().get(change.topic)
    if model.subject == "institution" or (upstream and upstream.subject == "group"):
        return [change.subject]
    is_bank = change.subject in every_group[0].members
    if model.reads_nonbanks and (change.topic == MEMBERSHIP or not is_bank):
        return [g.id for g in every_group]
    # A bank that stops being one has already left the group of all banks.
    always = groups.ALL_BANKS if change.topic == MEMBERSHIP else None
    return [g.id for g in every_group if change.subject in g.members or g.id == always]
