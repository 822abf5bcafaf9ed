"""Importing files, and the record of imports."""

import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response, UploadFile
from pydantic import BaseModel, Field

from bankrisk.api.context import Context, IdCursor, PageSize, RecordId, Reply
from bankrisk.errors import ConflictError, InvalidRequestError
from bankrisk.ingest.document import MAX_FILE_BYTES
from bankrisk.ingest.options import ImportOptions
from bankrisk.operations.import_report import ImportReport
from bankrisk.operations.importing import import_file
from bankrisk.store import imports

router = APIRouter(prefix="/imports", tags=["imports"])


class Upload(ImportOptions):
    file: UploadFile
    dry_run: bool = Field(False, description="Report what would be stored, and store nothing.")
    again: bool = Field(False, description="Apply a file even though it was imported before.")


class ImportRecord(BaseModel):
    id: int
    file_name: str
    layout: str
    sha256: str | None
    options: dict[str, Any]
    summary: dict[str, Any]
    known_at: datetime.datetime


@router.post(
    "",
    status_code=201,
    response_model=Reply[ImportReport],
    responses={200: {"model": Reply[ImportReport], "description": "Nothing was stored."}},
)
def upload_file(
    context: Context,
    request: Request,
    response: Response,
    upload: Annotated[Upload, Form(media_type="multipart/form-data")],
) -> Any:
    """Store all of a file or none of it, and queue the fits that it calls for."""
    if request.query_params:
        # Passing over ?dry_run=true in silence would store a file against the caller's will.
        raise InvalidRequestError(
            "Send the options as form fields beside the file, not in the URL."
        )
    if context.simulated and not upload.dry_run:
        raise ConflictError(
            "The demo keeps its simulated market apart from your data. "
            "Start `bankrisk serve` without --demo to import files."
        )
    report = import_file(
        context.connection.engine,
        upload.file.filename or "upload",
        upload.file.file.read(MAX_FILE_BYTES + 1),
        ImportOptions(**upload.model_dump(include=set(ImportOptions.model_fields))),
        dry_run=upload.dry_run,
        again=upload.again,
    )
    request.state.audit_details = report.model_dump(include={"id", "file_name", "status"})
    if report.status != "stored":
        response.status_code = 200
    return context.reply(report, report.warnings)


@router.get("", response_model=Reply[list[ImportRecord]])
def list_imports(context: Context, limit: PageSize = 100, cursor: IdCursor = None) -> Any:
    """Newest first."""
    return context.page_reply(imports.listing(context.connection, cursor, limit + 1), limit)


@router.get("/{import_id}", response_model=Reply[ImportRecord])
def get_import(context: Context, import_id: RecordId) -> Any:
    return context.reply(imports.get(context.connection, import_id))
