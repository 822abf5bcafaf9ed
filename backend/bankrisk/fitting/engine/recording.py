"""Storing what fits came to: their records, estimates and notes, and what that leaves owed."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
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

    `standing_id` is the fit whose calibration was used again. A `routine` fit that changes no
    row leaves no record. It was owed only to changes that void nothing before `voids_from`.
    """

    subject: str
    result: FitResult | None
    reason: str | None = None
    standing_id: int | None = None
    routine: bool = False
    voids_from: date = date.min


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
    estimated, noted = _write(connection, model, by_id)
    voids_from = {each.subject: each.voids_from for each in outcomes}
    changes = [
        Change(model.id, subject, first, last, voids_from=max(first, voids_from[subject]))
        for subject, (_, first, last) in (*estimated.items(), *noted.items())
    ]
    if changes:
        planning.note_changes(connection, changes)
    changed = estimated.keys() | noted.keys()
    idle = [i for i, each in by_id.items() if each.routine and each.subject not in changed]
    fits.discard(connection, idle)
    kept = [(fit_id, each) for fit_id, each in by_id.items() if fit_id not in idle]
    fits.finish(connection, [_ending(i, each, estimated.get(each.subject)) for i, each in kept])


def _write(
    connection: sa.Connection, model: Model, outcomes: dict[int, Outcome]
) -> tuple[dict[str, Touched], dict[str, Touched]]:
    """By subject, the estimates and the notes that changed."""
    measures = [measure.id for measure in model.measures]
    by_window: dict[Window, list[Restatement]] = defaultdict(list)
    for fit_id, outcome in outcomes.items():
        if (result := outcome.result) is None:
            continue
        if strangers := {block.measure for block in result.estimates} - set(measures):
            raise ValueError(f"{model.id} does not declare the measures {sorted(strangers)}")
        restated = Restatement(outcome.subject, fit_id, result.estimates, result.notes)
        by_window[result.window].append(restated)
    estimated: dict[str, Touched] = {}
    noted: dict[str, Touched] = {}
    for window, together in by_window.items():
        territory = Territory(model.id, measures, model.subject == "group", window)
        estimated |= estimate_writes.write_estimates(connection, territory, together)
        noted |= estimate_writes.write_notes(connection, territory, together)
    return estimated, noted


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
