"""Entering a request that may change something in the audit log."""

import json
import logging
from typing import Any

import sqlalchemy as sa
from starlette.concurrency import run_in_threadpool
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bankrisk.api import problems
from bankrisk.store.access import audit

log = logging.getLogger(__name__)

_LARGEST_BODY_KEPT = 16_384


class Audited:
    """The entry is stored first, so a crash can leave one without a status but hide no change."""

    def __init__(self, app: ASGIApp, engine: sa.Engine, actor: str) -> None:
        self._app = app
        self._engine = engine
        self._actor = actor

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            entry = await run_in_threadpool(self._begin, f"{scope['method']} {scope['path']}")
        except problems.DATABASE_TROUBLE:
            return await problems.database_down()(scope, receive, send)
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

    def _begin(self, action: str) -> int:
        with self._engine.begin() as connection:
            return audit.record(connection, self._actor, action)

    def _conclude(self, entry: int, status: int, details: Any) -> None:
        try:
            with self._engine.begin() as connection:
                audit.conclude(connection, entry, status, details)
        except problems.DATABASE_TROUBLE:
            log.warning("Audit entry %s is left without its status, %s", entry, status)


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
