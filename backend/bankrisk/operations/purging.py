"""Purging a source whose licence has ended: the one way in which inputs are ever deleted."""

from collections import defaultdict
from dataclasses import dataclass

import sqlalchemy as sa

from bankrisk.errors import NotFoundError
from bankrisk.fitting.engine import planning, registry
from bankrisk.fitting.engine.specs import Model
from bankrisk.fitting.warning.catalogue import ALERTS
from bankrisk.jobs.queue import queue_fit
from bankrisk.store import purging
from bankrisk.store.changes import Change
from bankrisk.store.inputs import imports
from bankrisk.store.purging import Holding


@dataclass(frozen=True)
class Plan:
    """`results` has, by model, the subjects whose fits may rest on the `holdings`."""

    holdings: list[Holding]
    results: dict[str, set[str]]

    @property
    def sources(self) -> list[str]:
        return sorted({holding.source for holding in self.holdings})


@dataclass(frozen=True)
class Purged:
    inputs: int
    estimates: int


def plan(connection: sa.Connection, source: str) -> Plan:
    stored = purging.sources(connection)
    if not (names := purging.variants(source, stored)):
        known = f"The sources are: {', '.join(stored)}." if stored else "Nothing is stored."
        raise NotFoundError(f"No data has the source {source!r}. {known}")
    holdings = purging.holdings(connection, names)
    # By topic, whose data or results it reaches. None is everyone's.
    reached: dict[str, set[str | None]] = {}
    results = {}
    for model in registry.models().values():
        read = defaultdict(
            set, {t: own for t, own in reached.items() if planning.reads(model, t, None)}
        )
        for holding in holdings:
            if planning.reads(model, holding.table, holding.series):
                read[holding.table].add(holding.institution)
        subjects = purging.fitted_subjects(connection, model.id) if read else set()
        if not any(_reaches_all(model, topic, owners) for topic, owners in read.items()):
            subjects &= set().union(*read.values())
        if subjects:
            results[model.id] = subjects
            reached[model.id] = {None} if model.subject == "group" else {*subjects}
    return Plan(holdings, results)


def purge(connection: sa.Connection, source: str) -> Purged:
    """Delete what `plan` names, and queue the refits on the data that remain."""
    imports.take_turn(connection)
    purging.wait_for_fits(connection)
    found = plan(connection, source)
    inputs, estimates = purging.delete_inputs(connection, found.sources), 0
    for model_id, subjects in found.results.items():
        model = registry.model(model_id)
        estimates += purging.delete_results(connection, model_id, subjects)
        standing = set(planning.subjects_of(connection, model))
        planning.demand_in_full(connection, model, subjects & standing)
    if ALERTS.id in found.results:
        purging.blank_alerts(connection)
    lost = (Change(each.table, each.institution, series=each.series) for each in found.holdings)
    planning.note_changes(connection, list(lost))
    queue_fit(connection)
    entry = imports.begin(
        connection,
        file_name=f"The source {source} purged",
        layout=imports.WITHDRAWAL,
        options={"purges": found.sources},
    )
    imports.finish(connection, entry, {"withdraws": None, "removed": inputs, "warnings": []})
    return Purged(inputs, estimates)


def _reaches_all(model: Model, topic: str, owners: set[str | None]) -> bool:
    """Who read whose data in the past cannot be told for certain, so a doubt counts as yes."""
    reads_others = model.subject == "group" or model.also_affected is not None
    return reads_others or None in owners or model.reach_of(topic).pooled
