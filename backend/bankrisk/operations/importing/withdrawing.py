"""Withdrawing an import. Nothing is deleted: the withdrawal is a new entry in the log."""

from typing import Any

import sqlalchemy as sa
from pydantic import BaseModel, Field

from bankrisk.errors import ConflictError
from bankrisk.fitting.engine import planning
from bankrisk.ingest.parsed import some
from bankrisk.jobs.queue import queue_fit
from bankrisk.operations.directory import failures, leaving
from bankrisk.store import properties
from bankrisk.store.inputs import imports, repeats, restating


class Withdrawal(BaseModel):
    id: int
    withdraws: int
    removed: int = Field(0, description="Rows taken out of force with nothing in their place.")
    restored: int = Field(0, description="Rows that take the values of another import.")
    institutions_removed: list[str] = Field([], description="Those that nothing else uses.")
    warnings: list[str] = []
    job_id: int | None = None


def withdraw(connection: sa.Connection, import_id: int) -> Withdrawal:
    imports.take_turn(connection)
    record = imports.get(connection, import_id)
    _check(connection, record)
    entry = imports.begin(
        connection,
        file_name=f"{record['file_name']} (import {import_id}) withdrawn",
        layout=imports.WITHDRAWAL,
        options={"withdraws": import_id},
    )
    result = Withdrawal(id=entry, withdraws=import_id, warnings=_warnings(connection, record))
    changes = []
    for written in record["summary"]["tables"]:
        table = imports.input_tables()[written["table"]]
        restated = restating.undo(connection, table, import_id, entry)
        result.removed += restated.removed
        result.restored += restated.restored
        changes += restated.changes
    if any(written["table"] == "failures" for written in record["summary"]["tables"]):
        changes += failures.follow_lists(connection)
    if changes:
        planning.note_changes(connection, changes)
    named = [name["institution"] for name in record["summary"].get("institutions", ())]
    result.institutions_removed = leaving.remove_unused(connection, named)
    if changes or result.institutions_removed:
        result.job_id = queue_fit(connection)
    imports.finish(connection, entry, result.model_dump())
    return result


def _check(connection: sa.Connection, record: sa.RowMapping) -> None:
    if properties.is_simulated(connection):
        raise ConflictError("The demo's simulated market cannot be withdrawn.")
    if record["withdrawn_by"]:
        raise ConflictError(f"Import {record['id']} has been withdrawn already.")
    if record["layout"] == imports.WITHDRAWAL:
        raise ConflictError("To undo a withdrawal, import the file again.")
    if record["layout"] == imports.MERGE:
        merged = record["file_name"].split()[0]
        raise ConflictError(f"To undo a merge, run: bankrisk institutions unmerge {merged}")
    if not record["summary"].get("tables"):
        raise ConflictError(
            f"Import {record['id']} changed institutions and brought no data to withdraw. "
            "Edit the institutions instead."
        )


def _warnings(connection: sa.Connection, record: sa.RowMapping) -> list[str]:
    """Files from before the upgrade from schema 0008 have no record of what they repeated."""
    noted = repeats.noted_after(connection, record["id"])
    repeaters = [
        f"{later['file_name']} (import {later['id']})"
        for later in imports.later_files(connection, record["id"])
        if later["id"] not in noted and _may_repeat(later["summary"], record["summary"])
    ]
    advice = "Values that these later files only repeated have left too. Import them with --again:"
    return [f"{advice} {some(repeaters)}."] if repeaters else []


def _may_repeat(later: dict[str, Any], earlier: dict[str, Any]) -> bool:
    ours, theirs = ({n["institution"] for n in s["institutions"]} for s in (earlier, later))
    return bool(ours & theirs or not ours) and any(
        repeat["unchanged"]
        and repeat["table"] == first["table"]
        and repeat["first_date"] <= first["last_date"]
        and repeat["last_date"] >= first["first_date"]
        for repeat in later["tables"]
        for first in earlier["tables"]
    )
