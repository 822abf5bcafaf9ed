"""In every route's query, `as_of` is honoured or refused, and an unknown name is warned of."""

import difflib
from datetime import datetime
from typing import Any

from fastapi import FastAPI, Request
from fastapi.dependencies.utils import get_flat_params
from fastapi.exceptions import RequestValidationError
from fastapi.params import Cookie, Header, Path
from fastapi.routing import APIRoute
from pydantic import TypeAdapter, ValidationError
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bankrisk.api import PREFIX
from bankrisk.errors import InvalidRequestError
from bankrisk.operations.estimates.selecting import AsOf

WARNING_HEADER = "X-Warning"
# The first part of the paths that tell of the running service, which keeps no past.
_ONLY_THE_PRESENT = (
    "accounts",
    "feeds",
    "health",
    "inbox",
    "jobs",
    "metrics",
    "notifications",
    "session",
    "tokens",
)
_AS_OF: TypeAdapter[datetime | None] = TypeAdapter(AsOf)
_MOST_WARNINGS = 5
_DECLARED: dict[object, list[str]] = {}


def install(api: FastAPI) -> None:
    """Documents `as_of` and sends the warnings of `read_query`, on which every route depends.

    `as_of` is no dependency's parameter, since FastAPI would then not unpack a route's query model.
    """
    api.add_middleware(_WarningHeaders)
    generate = api.openapi

    def openapi() -> dict[str, Any]:
        document = generate()
        for path, operations in document["paths"].items():
            if "get" in operations:
                _document(operations["get"], takes_as_of=has_a_past(path))
        return document

    api.openapi = openapi  # type: ignore[method-assign]


def has_a_past(path: str) -> bool:
    return path.removeprefix(PREFIX).lstrip("/").partition("/")[0] not in _ONLY_THE_PRESENT


async def read_query(request: Request) -> datetime | None:
    """Gives the request's `as_of`, and leaves its warnings in `request.state`."""
    route, reads = request.scope["route"], request.method == "GET"
    known = _declared(route)
    if reads and has_a_past(route.path):
        known = [*known, "as_of"]
    strangers = [name for name in request.query_params if name not in known]
    if reads and "as_of" in strangers:
        raise InvalidRequestError(
            f"{route.path} tells of the running service, which keeps no past. Leave out as_of."
        )
    request.state.warnings = [_warning(name, known) for name in strangers[:_MOST_WARNINGS]]
    return _as_of(request.query_params.get("as_of")) if reads else None


def _declared(route: APIRoute) -> list[str]:
    if route.endpoint not in _DECLARED:
        fields = get_flat_params(route.dependant)
        elsewhere = (Path, Header, Cookie)
        _DECLARED[route.endpoint] = [
            field.alias for field in fields if not isinstance(field.field_info, elsewhere)
        ]
    return _DECLARED[route.endpoint]


def _as_of(text: str | None) -> datetime | None:
    try:
        return _AS_OF.validate_python(text)
    except ValidationError as error:
        errors = [each | {"loc": ("query", "as_of")} for each in error.errors()]
        raise RequestValidationError(errors) from None


def _warning(name: str, known: list[str]) -> str:
    """In ASCII without control characters, so that it can stand in a header."""
    close = difflib.get_close_matches(name[:40].lower(), known, n=1, cutoff=0.7)
    takes = f"This route takes {', '.join(dict.fromkeys(known)) or 'none'}."
    hint = f"Did you mean {close[0]!r}?" if close else takes
    return f"The parameter {name[:40]!a} is unknown, and was ignored. {hint}"


def _document(operation: dict[str, Any], *, takes_as_of: bool) -> None:
    listed = operation.get("parameters", [])
    if not takes_as_of:
        operation["x-refuses-as-of"] = True
    elif not any(each["name"] == "as_of" for each in listed):
        schema = _AS_OF.json_schema() | {"title": "As Of"}
        described = {"description": schema["description"], "schema": schema}
        as_of = {"name": "as_of", "in": "query", "required": False, **described}
        operation["parameters"] = [*listed, as_of]


class _WarningHeaders:
    """For replies without a `warnings` list, such as CSV and errors."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if not scope.get("query_string"):
            return await self._app(scope, receive, send)
        state = scope.setdefault("state", {})

        async def send_with_warnings(message: Message) -> None:
            if message["type"] == "http.response.start":
                for warning in state.get("warnings", ()):
                    MutableHeaders(scope=message).append(WARNING_HEADER, warning)
            await send(message)

        await self._app(scope, receive, send_with_warnings)
