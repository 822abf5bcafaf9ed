"""Fitting jobs."""

import datetime
from typing import Any, Literal

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict, Field

from bankrisk.api.context import Context, IdCursor, PageSize, RecordId, Reply
from bankrisk.jobs.queue import cancel, queue_fit
from bankrisk.store.jobs import jobs

router = APIRouter(prefix="/jobs", tags=["fits"])


class JobRequest(BaseModel):
    model_config = ConfigDict(extra="forbid")

    models: list[str] = Field([], description="All when empty.")
    institutions: list[str] = Field([], description="All when empty.")
    full: bool = Field(False, description="Recalibrate, and refit the whole history.")


class Job(BaseModel):
    id: int
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    request: JobRequest
    step: str | None = Field(description="The model being fitted.")
    done: int = Field(description="Fits done in this step; in all steps once the job has ended.")
    total: int
    error: str | None
    queued_at: datetime.datetime
    started_at: datetime.datetime | None
    finished_at: datetime.datetime | None


@router.post("", status_code=202, response_model=Reply[Job])
def queue_job(context: Context, request: JobRequest | None = None) -> Any:
    """Queue the fits that are outstanding."""
    wanted = request or JobRequest()
    job_id = queue_fit(context.connection, wanted.models, wanted.institutions, full=wanted.full)
    return context.reply(jobs.get(context.connection, job_id))


@router.get("", response_model=Reply[list[Job]])
def list_jobs(context: Context, limit: PageSize = 100, cursor: IdCursor = None) -> Any:
    """Newest first."""
    return context.page_reply(jobs.listing(context.connection, cursor, limit + 1), limit)


@router.get("/{job_id}", response_model=Reply[Job])
def get_job(context: Context, job_id: RecordId) -> Any:
    return context.reply(jobs.get(context.connection, job_id))


@router.post("/{job_id}/cancel", response_model=Reply[Job])
def cancel_job(context: Context, job_id: RecordId) -> Any:
    """It stops after the fits under way. Those that are done stay done."""
    cancel(context.connection, job_id)
    return context.reply(jobs.get(context.connection, job_id))
