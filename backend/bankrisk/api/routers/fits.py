"""Fits: the settings, parameters and diagnostics behind estimates, and why some are missing."""

import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from bankrisk.api.context import Context, IdCursor, PageSize, RecordId, Reply
from bankrisk.fitting.engine import eligibility, registry
from bankrisk.operations.estimates.selecting import AsOf, UpdatedAfter, resolve_subjects
from bankrisk.store.postgres import pruning
from bankrisk.store.results import day_notes, fits

router = APIRouter(tags=["fits"])


class Fit(BaseModel):
    id: int
    model: str
    institution: str = Field(
        validation_alias="subject",
        description="Or a group's id, or * for all without the model's data.",
    )
    status: Literal["fitted", "skipped", "failed"]
    reason: str | None = Field(description="Why it was skipped, or how it failed.")
    settings: dict[str, Any]
    parameters: dict[str, Any]
    diagnostics: dict[str, Any]
    calibration_id: int | None = Field(description="The fit that estimated the parameters.")
    calibration_diagnostics: dict[str, Any]
    calibrated_at: datetime.datetime | None
    calibrated_through: datetime.date | None = Field(description="The last data date they used.")
    first_date: datetime.date | None = Field(description="Of the estimates that it changed.")
    last_date: datetime.date | None
    rows_written: int
    code_version: str
    job_id: int | None
    known_at: datetime.datetime


class DayNote(BaseModel):
    date: datetime.date
    institution: str = Field(validation_alias="subject")
    model: str
    tier: str
    reason: str | None = Field(description="Why the day has no estimate.")
    details: dict[str, Any] | None
    fit_id: int


@router.get("/fits", response_model=Reply[list[Fit]])
def list_fits(
    context: Context,
    model: Annotated[list[str], Query(default_factory=list)],
    institution: Annotated[list[str], Query(default_factory=list)],
    latest: Annotated[bool, Query(description="Only the last of each model and subject.")] = False,
    as_of: AsOf = None,
    updated_after: UpdatedAfter = None,
    limit: PageSize = 100,
    cursor: IdCursor = None,
) -> Any:
    """Newest first.

    Institutions without the data that a model needs share one record, which is listed under the
    name of each that is asked for. A page runs over `limit` rather than part those.
    """
    models = [registry.model(name, or_inputs=True) for name in model]
    of_groups = {each.subject for each in models} == {"group"}
    which = fits.FitFilter(
        models=[each.id for each in models] or None,
        subjects=resolve_subjects(context.connection, institution, members=not of_groups),
        as_of=as_of,
        latest=latest,
        updated_after=updated_after,
    )
    rows: list[Any] = fits.listing(context.connection, which, cursor, limit + 1)
    shared = eligibility.absences(context.connection, which, rows)
    rows += [fit for fit in shared if cursor is None or fit["id"] < cursor]
    rows.sort(key=lambda fit: -fit["id"])
    while limit < len(rows) and rows[limit]["id"] == rows[limit - 1]["id"]:
        limit += 1
    return context.page_reply(rows, limit)


@router.get("/fits/{fit_id}", response_model=Reply[Fit])
def get_fit(context: Context, fit_id: RecordId) -> Any:
    return context.reply(fits.get(context.connection, fit_id))


@router.get("/day-notes", response_model=Reply[list[DayNote]])
def list_day_notes(
    context: Context,
    institution: str,
    model: Annotated[list[str], Query(default_factory=list)],
    start: datetime.date | None = None,
    end: datetime.date | None = None,
    as_of: AsOf = None,
    limit: PageSize = 100,
) -> Any:
    """What models noted about single days, newest first. Move `end` back to read further."""
    pruning.refuse_if_pruned(context.connection, as_of)
    subjects = resolve_subjects(context.connection, [institution]) or []
    models = [registry.model(name).id for name in model or registry.models()]
    notes = day_notes.listing(context.connection, models, subjects[0], (start, end), as_of, limit)
    return context.reply(notes)
