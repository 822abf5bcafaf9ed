"""Which fits are owed, and for which dates."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from functools import cached_property
from typing import Any

import sqlalchemy as sa

from bankrisk.fitting.engine import eligibility, registry
from bankrisk.fitting.engine.specs import Model
from bankrisk.store import vintages
from bankrisk.store.changes import MEMBERSHIP, NATIONALITY, Change, merged
from bankrisk.store.directory import groups
from bankrisk.store.jobs import pending
from bankrisk.store.jobs.pending import Owed
from bankrisk.store.results import fits
from bankrisk.store.results.fits import WITHOUT_DATA

# None is the whole market.
_Subjects = set[str | None]


def note_changes(connection: sa.Connection, changes: Sequence[Change]) -> None:
    """Mark the fits that read what changed: one mark for each model and subject."""
    alike = defaultdict[tuple[Any, ...], _Subjects](set)
    for c in changes:
        alike[c.topic, c.first_date, c.last_date, c.series, c.voids_from].add(c.subject)
    shared = {Change(topic, None, *rest): subjects for (topic, *rest), subjects in alike.items()}
    planner, marks = _Planner(connection), []
    for model in registry.models().values():
        read = {c: subjects for c, subjects in shared.items() if reads(model, c.topic, c.series)}
        for change in merged(planner.reached(model, read)):
            span = (change.first_date, change.last_date)
            marks.append(Owed(model.id, str(change.subject), *span, voids_from=change.voids_from))
    pending.add(connection, marks)


def note_new_day(connection: sa.Connection, model: Model, only: Sequence[str] | None) -> None:
    """For a `daily` model: mark today for the subjects that were last fitted before it."""
    today = datetime.now(UTC).date()
    latest = fits.last_outcomes(connection, model.id, subjects_of(connection, model, only))
    behind = [s for s, fit in latest.items() if fit.known_at.astimezone(UTC).date() < today]
    pending.add(connection, [Owed(model.id, s, today, today, voids_from=date.max) for s in behind])


def demand_in_full(
    connection: sa.Connection, model: Model, subjects: Iterable[str], job_id: int | None = None
) -> None:
    """Mark a recalibration and a refit of the whole history."""
    pending.add(connection, [Owed(model.id, s, recalibrate=True, job_id=job_id) for s in subjects])


def subjects_of(
    connection: sa.Connection, model: Model, only: Sequence[str] | None = None
) -> list[str]:
    """All that the model is fitted to; with `only`, those institutions or their groups."""
    if model.subject == "group":
        return [g.id for g in groups.listing(connection) if not only or set(only) & set(g.members)]
    able = eligibility.having(connection, model, only or None)
    asked = len(set(only)) if only else len(vintages.institutions_in(connection, None))
    return able + [WITHOUT_DATA] * (len(able) < asked)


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
    return sorted((subjects - settled) | (marked & {*subjects, *only} if only else marked))


def calibrated(connection: sa.Connection, model: Model) -> list[str]:
    """The subjects whose estimates rest on standing parameters."""
    latest = fits.last_outcomes(connection, model.id, subjects_of(connection, model)).values()
    return [fit.subject for fit in latest if fit.calibration_id]


def reads(model: Model, topic: str, series: str | None) -> bool:
    if series and model.series and series not in model.series:
        return False
    implied = {MEMBERSHIP: model.subject == "group", NATIONALITY: model.reads_sovereign}
    return topic in model.inputs or topic in model.watches or implied.get(topic, False)


class _Planner:
    """Turns changes to what a model reads into changes to its own subjects."""

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection

    @cached_property
    def _members(self) -> dict[str, set[str]]:
        return {group.id: set(group.members) for group in groups.listing(self._connection)}

    def reached(self, model: Model, changes: dict[Change, _Subjects]) -> Iterator[Change]:
        """Each change comes with all the subjects that share it, who may be thousands."""
        found, certain = [], _Subjects()
        for change, subjects in changes.items():
            reach = model.reach_of(change.topic)
            last_date = change.last_date + reach.lasts if change.last_date else None
            own = (change.first_date, last_date, None, change.voids_from)
            affected = self._affected(model, change.topic, subjects)
            found += [Change(model.id, subject, *own) for subject in affected]
            for subject in filter(None, subjects if reach.reassigns else ()):
                if (moved := self._affected(model, change.topic, {subject})) != {subject}:
                    found += [Change(model.id, each) for each in moved]
            # Who has just lost what the model needs is owed the withdrawal of its estimates.
            if model.needs in (None, change.topic, change.series):
                certain |= subjects
        pooled = [change for change in changes if model.reach_of(change.topic).pooled]
        found += self._sharing_pool(model, pooled)
        if model.subject == "institution" and (unsure := {c.subject for c in found} - certain):
            certain.update(eligibility.having(self._connection, model, list(map(str, unsure))))
        return (c for c in found if model.subject == "group" or c.subject in certain)

    def _affected(self, model: Model, topic: str, subjects: _Subjects) -> set[str]:
        named, is_market_wide = set(filter(None, subjects)), None in subjects
        upstream = registry.models().get(topic)
        if model.also_affected:
            named = named.union(*(model.also_affected(self._connection, each) for each in named))
        if model.subject == "institution":
            return named.union(
                eligibility.having(self._connection, model) if is_market_wide else ()
            )
        if is_market_wide:
            return set(self._members)
        if upstream and upstream.subject == "group":
            return named
        banks = self._members[groups.ALL_BANKS]
        if model.reads_nonbanks and (topic == MEMBERSHIP or not named <= banks):
            return set(self._members)
        # A bank that stops being one has already left the group of all banks.
        always = groups.ALL_BANKS if topic == MEMBERSHIP else None
        return {g for g, members in self._members.items() if named & members or g == always}

    def _sharing_pool(self, model: Model, changes: list[Change]) -> list[Change]:
        """Those whose calibration took in what has changed of someone else."""
        if not changes:
            return []
        since = min(change.voids_from or change.first_date or date.min for change in changes)
        voided = fits.calibrated_since(self._connection, model.id, since)
        return [Change(model.id, subject) for subject in voided]
