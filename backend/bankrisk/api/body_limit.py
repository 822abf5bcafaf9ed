"""Limits on the size of a request's body."""

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bankrisk.api import PREFIX
from bankrisk.api.access.policy import DASH_CALLBACKS
from bankrisk.api.problems import problem
from bankrisk.ingest.limits import MAX_FILE_BYTES

_MEGABYTE = 2**20
# Room for the 100 MB of files that the upload page takes, in base64.
_LARGEST_CALLBACK = 150 * _MEGABYTE


def largest_body(path: str) -> int:
    if path.startswith(f"{PREFIX}/imports"):
        return MAX_FILE_BYTES + _MEGABYTE
    return _LARGEST_CALLBACK if path == DASH_CALLBACKS else _MEGABYTE


class BodyLimit:
    """Refuses on the stated length if there is one, and otherwise once too much has arrived."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        limit, received = largest_body(scope["path"]), 0
        refusal = f"The request is larger than this route's limit of {limit // _MEGABYTE:,} MB."
        stated = Headers(scope=scope).get("content-length", "")
        if stated.isdecimal() and int(stated) > limit:
            return await problem(413, refusal)(scope, receive, send)

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise HTTPException(413, refusal)
            return message

        await self._app(scope, receive_within_limit, send)
