"""Who has the data that a model cannot do without. The others cost it nothing.

They have no marks and no records. One fit, of a subject without any data, stands for them all and
holds the model's own words for what is missing.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import sqlalchemy as sa

from bankrisk.fitting.engine import registry
from bankrisk.fitting.engine.specs import Model
from bankrisk.store import vintages
from bankrisk.store.inputs.imports import input_tables
from bankrisk.store.results import fits
from bankrisk.store.results.fits import WITHOUT_DATA, FitFilter


def source(model: Model) -> tuple[str, str | None] | None:
    """The input table, and the series in it, at the start of the model's chain of needs."""
    if model.needs is None:
        return None
    # A series may share its name with a model; a model is needed only if it is an input.
    if model.needs in model.inputs and model.needs in registry.models():
        return source(registry.models()[model.needs])
    return (model.needs, None) if model.needs in input_tables() else ("observations", model.needs)


def having(
    connection: sa.Connection, model: Model, among: Collection[str] | None = None
) -> list[str]:
    """The institutions that have what the model needs, in order."""
    table, series = source(model) or ("", None)
    return sorted(vintages.institutions_in(connection, input_tables().get(table), series, among))


def absences(
    connection: sa.Connection, which: FitFilter, own: Sequence[Mapping[Any, Any]]
) -> list[Mapping[str, Any]]:
    """The fit of those without data, under the name of each subject that it stands for.

    `own` are fits that were found for `which`. Usually they leave nobody to look for.
    """
    recorded = {(fit["model"], fit["subject"]) for fit in own}
    if not which.subjects:
        return []
    if which.models and recorded.issuperset(product(which.models, which.subjects)):
        return []
    shared = fits.listing(connection, replace(which, subjects=[WITHOUT_DATA], latest=True))
    known = set(vintages.institutions_in(connection, None, among=which.subjects)) if shared else ()
    found: list[Mapping[str, Any]] = []
    for fit in shared:
        if model := registry.models().get(fit["model"]):
            lacking = _without_record(connection, model, sorted(known))
            found += [{**fit, "subject": subject} for subject in lacking]
    return found


def _without_record(connection: sa.Connection, model: Model, subjects: Sequence[str]) -> list[str]:
    others = {*having(connection, model, subjects)}
    others.update(fits.last_outcomes(connection, model.id, subjects))
    return [subject for subject in subjects if subject not in others]
