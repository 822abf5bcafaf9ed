"""Errors as RFC 9457 problem details."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

import psycopg
import sqlalchemy as sa
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException

from bankrisk.errors import (
    BankriskError,
    ConflictError,
    DatabaseError,
    NotFoundError,
    NotSignedInError,
    ThrottledError,
    lack_of_space,
)
from bankrisk.ingest.problems import FileRefusedError, Problem
from bankrisk.store.postgres.disk_space import DiskWatch

MEDIA_TYPE = "application/problem+json"
# The driver's own error comes from COPY, and the timeout from a pool with no connection to spare.
DATABASE_TROUBLE = (sa.exc.OperationalError, psycopg.OperationalError, sa.exc.TimeoutError)
_STATUSES = {
    NotSignedInError: 401,
    NotFoundError: 404,
    ConflictError: 409,
    ThrottledError: 429,
    DatabaseError: 503,
}


class ProblemDetails(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Problem] = []


DOCUMENTED: dict[int | str, dict[str, Any]] = {
    "default": {
        "description": "A problem, as RFC 9457 describes it.",
        "model": ProblemDetails,
        "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/ProblemDetails"}}},
    }
}


def problem(
    status: int,
    detail: str,
    errors: list[Problem] | None = None,
    headers: Mapping[str, str] | None = None,
) -> Response:
    detail = detail.encode(errors="replace").decode()
    body = ProblemDetails(
        title=HTTPStatus(status).phrase, status=status, detail=detail, errors=errors or []
    )
    if status == HTTPStatus.UNAUTHORIZED:
        headers = {"WWW-Authenticate": "Bearer", **(headers or {})}
    return Response(body.model_dump_json(), status, headers, MEDIA_TYPE)


def no_room(disks: DiskWatch, error: Exception) -> Response | None:
    """The reply, if a full disk is behind an error."""
    if full := lack_of_space(error):
        disks.note_refusal()
        return problem(507, full)
    return None


def database_trouble(disks: DiskWatch, error: Exception) -> Response:
    silent = f"The database is not answering. {disks.shortage() or ''}".strip()
    return no_room(disks, error) or problem(503, silent)


def install(api: FastAPI) -> None:
    disks: DiskWatch = api.state.disks

    @api.exception_handler(BankriskError)
    def refused(_: Request, error: BankriskError) -> Response:
        errors = error.problems if isinstance(error, FileRefusedError) else None
        return no_room(disks, error) or problem(_STATUSES.get(type(error), 422), str(error), errors)

    @api.exception_handler(RequestValidationError)
    def invalid(_: Request, error: RequestValidationError) -> Response:
        errors = [
            Problem(".".join(map(str, item["loc"])), item["msg"].removeprefix("Value error, "))
            for item in error.errors()
        ]
        return problem(422, "; ".join(map(str, errors[:5])), errors)

    @api.exception_handler(HTTPException)
    def unrouted(_: Request, error: HTTPException) -> Response:
        return no_room(disks, error) or problem(
            error.status_code, error.detail, headers=error.headers
        )

    @api.exception_handler(sa.exc.DataError)
    def unstorable(_: Request, error: sa.exc.DataError) -> Response:
        """Such as a NUL in a text, or a number beyond its column."""
        cause = str(error.orig).partition("\n")[0]
        return problem(422, f"The request holds a value that the database cannot take: {cause}")

    @api.exception_handler(UnicodeEncodeError)
    def malformed(_: Request, __: Exception) -> Response:
        return problem(422, "The request holds text that is not valid Unicode.")

    for trouble in DATABASE_TROUBLE:
        api.add_exception_handler(trouble, lambda _, error: database_trouble(disks, error))

    @api.exception_handler(OSError)
    def unwritable(_: Request, error: OSError) -> Response:
        if reply := no_room(disks, error):
            return reply
        raise error

    @api.exception_handler(Exception)
    def crashed(_: Request, __: Exception) -> Response:
        return problem(500, "The request failed inside the service; its log has the details.")
