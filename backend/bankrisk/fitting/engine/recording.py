"""Storing what fits came to: their records, estimates and notes, and what that leaves owed."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa

from bankrisk.fitting.engine import planning
from bankrisk.fitting.engine.contract import FitResult, Window
from bankrisk.fitting.engine.specs import Model
from bankrisk.store.changes import Change
from bankrisk.store.results import estimate_writes, fits
from bankrisk.store.results.estimate_writes import Restatement, Territory, Touched


@dataclass(frozen=True)
class Outcome:
    """With a `reason` the fit was skipped, and a `result` withdraws its earlier estimates.

    `standing_id` is the fit whose calibration was used again.
    """

    subject: str
    result: FitResult | None
    reason: str | None = None
    standing_id: int | None = None


def record_outcomes(
    connection: sa.Connection, model: Model, outcomes: Sequence[Outcome], record: dict[str, Any]
) -> None:
    """`record` holds the fields that all these fits share."""
    if not outcomes:
        return
    records = [
        record
        | {"subject": each.subject, "reason": each.reason}
        | {"status": "fitted" if each.reason is None else "skipped"}
        for each in outcomes
    ]
    by_id = dict(zip(fits.begin(connection, records), outcomes, strict=True))
    touched = _write(connection, model, by_id)
    changes = [Change(model.id, s, rows.first_date, rows.last_date) for s, rows in touched.items()]
    if changes:
        planning.note_changes(connection, changes)
    endings = [_ending(fit_id, each, touched.get(each.subject)) for fit_id, each in by_id.items()]
    fits.finish(connection, endings)


def _write(
    connection: sa.Connection, model: Model, outcomes: dict[int, Outcome]
) -> dict[str, Touched]:
    measures = [measure.id for measure in model.measures]
    by_window: dict[Window, list[Restatement]] = defaultdict(list)
    for fit_id, outcome in outcomes.items():
        if (result := outcome.result) is None:
            continue
        if strangers := {block.measure for block in result.estimates} - set(measures):
            raise ValueError(f"{model.id} does not declare the measures {sorted(strangers)}")
        restated = Restatement(outcome.subject, fit_id, result.estimates, result.notes)
        by_window[result.window].append(restated)
    touched: dict[str, Touched] = {}
    for window, together in by_window.items():
        territory = Territory(model.id, measures, model.subject == "group", window)
        touched |= estimate_writes.write_estimates(connection, territory, together)
        estimate_writes.write_notes(connection, territory, together)
    return touched


def _ending(fit_id: int, outcome: Outcome, touched: Touched | None) -> fits.Ending:
    ending = fits.Ending(fit_id)
    if touched:
        ending.rows_written, ending.first_date, ending.last_date = touched
    if result := outcome.result:
        ending.diagnostics = result.diagnostics
        if calibration := result.calibration:
            ending.calibrated_through = calibration.through
            ending.calibration_id = outcome.standing_id or fit_id
            if outcome.standing_id is None:
                ending.parameters = calibration.parameters
                ending.diagnostics = {**result.diagnostics, **calibration.diagnostics}
    return ending
