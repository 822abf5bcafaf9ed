"""Importing files, and the record of imports."""

import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Form, Request, Response, UploadFile
from pydantic import BaseModel, Field

from bankrisk.api.context import Context, IdCursor, PageSize, RecordId, Reply
from bankrisk.errors import ConflictError, InvalidRequestError
from bankrisk.ingest import unrecognised
from bankrisk.ingest.document import Document
from bankrisk.ingest.guessing.suggestions import Guess, guess
from bankrisk.ingest.options import ImportOptions
from bankrisk.operations.importing.files import import_file, printable
from bankrisk.operations.importing.report import ImportReport
from bankrisk.operations.importing.withdrawing import Withdrawal, withdraw
from bankrisk.store.inputs import imports

router = APIRouter(prefix="/imports", tags=["imports"])


class Upload(ImportOptions):
    file: UploadFile
    dry_run: bool = Field(False, description="Report what would be stored, and store nothing.")
    again: bool = Field(False, description="Apply a file even though it was imported before.")
    confirm: bool = Field(False, description="Store a file even though it seems to be misread.")
    save_mapping: str | None = Field(
        None, description="Keep these options, by this name, for files with the same header."
    )


class ImportRecord(BaseModel):
    id: int
    file_name: str
    layout: str
    sha256: str | None
    options: dict[str, Any]
    summary: dict[str, Any]
    known_at: datetime.datetime
    withdrawn_by: int | None = Field(description="The entry that withdrew it, if one has.")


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
        upload.file.file,
        ImportOptions(**upload.model_dump(include=set(ImportOptions.model_fields))),
        dry_run=upload.dry_run,
        again=upload.again,
        confirm=upload.confirm,
        save_mapping=upload.save_mapping,
    )
    request.state.audit_details = report.model_dump(include={"id", "file_name", "status"})
    if report.status != "stored":
        response.status_code = 200
    return context.reply(report, report.warnings)


@router.post("/columns", response_model=Reply[list[str]])
def list_columns(context: Context, file: UploadFile) -> Any:
    """The headers of a file, to choose a mapping from. Nothing is stored."""
    return context.reply(unrecognised.likely_header(_first_part(file)))


@router.post("/guesses", response_model=Reply[Guess])
def guess_reading(context: Context, file: UploadFile) -> Any:
    """What a file's columns seem to hold, and options that would read it. Nothing is stored."""
    part = _first_part(file)
    return context.reply(guess(part, printable(file.filename or "upload")))


def _first_part(file: UploadFile) -> Document:
    document = Document(printable(file.filename or "upload"), file.file, ImportOptions())
    for member in document.members():
        for part in member.parts():
            return part.excerpt(part.options)
    document.refuse("the file is empty.")


@router.get("", response_model=Reply[list[ImportRecord]])
def list_imports(context: Context, limit: PageSize = 100, cursor: IdCursor = None) -> Any:
    """Newest first."""
    return context.page_reply(imports.listing(context.connection, cursor, limit + 1), limit)


@router.get("/{import_id}", response_model=Reply[ImportRecord])
def get_import(context: Context, import_id: RecordId) -> Any:
    return context.reply(imports.get(context.connection, import_id))


@router.post("/{import_id}/withdrawal", status_code=201, response_model=Reply[Withdrawal])
def withdraw_import(context: Context, import_id: RecordId) -> Any:
    """Take an import's rows out of force, restore what it corrected, and queue the refits."""
    withdrawal = withdraw(context.connection, import_id)
    return context.reply(withdrawal, withdrawal.warnings)
