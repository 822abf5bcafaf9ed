"""Entering a request that may change something, or that takes data away, in the audit log."""

import json
import logging
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, State
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bankrisk.api import PREFIX, problems
from bankrisk.store.access import audit

log = logging.getLogger(__name__)

_LARGEST_BODY_KEPT = 16_384
_SCRIPTS_AND_STYLES = ("/assets/", "/_")
_EXPORTS = tuple(f"{PREFIX}/{p}" for p in ("estimates", "ranking", "cds/quotes", "options/quotes"))


class _Entering:
    def __init__(self, app: ASGIApp, service: State, actor: str) -> None:
        self._app = app
        self._service = service
        self._actor = actor

    def _record(self, action: str, status: int | None = None) -> int:
        with self._service.engine.begin() as connection:
            return audit.record(connection, self._actor, action, status=status)


class AuditedDownloads(_Entering):
    """Judged by the reply, so a new download is covered. None is sent without its entry."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        withheld = False

        async def enter_and_send(message: Message) -> None:
            nonlocal withheld
            if message.get("status") == 200 and _is_download(scope, Headers(scope=message)):
                target = f"{scope['path']}?{scope['query_string'].decode('latin-1')}".rstrip("?")
                try:
                    await run_in_threadpool(self._record, f"download {target}", 200)
                except problems.DATABASE_TROUBLE as error:
                    withheld = True
                    refusal = problems.database_trouble(self._service.disks, error)
                    await refusal(scope, receive, send)
            if not withheld:
                await send(message)

        await self._app(scope, receive, enter_and_send)


class Audited(_Entering):
    """The entry is stored first, so a crash can leave one without a status but hide no change."""

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            entry = await run_in_threadpool(self._record, f"{scope['method']} {scope['path']}")
        except problems.DATABASE_TROUBLE as error:
            return await problems.database_trouble(self._service.disks, error)(scope, receive, send)
        body = bytearray()

        async def receive_and_keep() -> Message:
            message = await receive()
            body.extend(message.get("body", b"")[: _LARGEST_BODY_KEPT - len(body)])
            return message

        async def conclude_and_send(message: Message) -> None:
            if message["type"] == "http.response.start":
                # A refused body may hold a password in a place where it cannot be recognised.
                details = _details(scope, bytes(body)) if message["status"] < 400 else None
                await run_in_threadpool(self._conclude, entry, message["status"], details)
            await send(message)

        await self._app(scope, receive_and_keep, conclude_and_send)

    def _conclude(self, entry: int, status: int, details: Any) -> None:
        try:
            with self._service.engine.begin() as connection:
                audit.conclude(connection, entry, status, details)
        except problems.DATABASE_TROUBLE:
            log.warning("Audit entry %s is left without its status, %s", entry, status)


def _is_download(scope: Scope, reply: Headers) -> bool:
    """A file, or numbers that a program reads with its token."""
    path, by_token = scope["path"], "authorization" in Headers(scope=scope)
    is_file = "content-disposition" in reply and not path.startswith(_SCRIPTS_AND_STYLES)
    return scope["method"] == "GET" and (
        is_file
        or reply.get("content-type", "").startswith("text/csv")
        or path.split("/")[1] == "briefing"
        or (by_token and path.startswith(_EXPORTS))
    )


def _details(scope: Scope, body: bytes) -> Any:
    """What the route put in `request.state.audit_details`, or else a small JSON body."""
    try:
        given = scope["state"].get("audit_details")
        return _storable(given or json.loads(body, parse_constant=str, parse_float=_number))
    except (ValueError, RecursionError):
        return None


def _number(text: str) -> float | str:
    return float(text) if abs(float(text)) < float("inf") else text


def _storable(value: Any) -> Any:
    if isinstance(value, dict):
        return {
            audit.printable(key): "(hidden)" if "password" in key else _storable(item)
            for key, item in value.items()
        }
    if isinstance(value, list):
        return [_storable(item) for item in value]
    return audit.printable(value) if isinstance(value, str) else value
