"""ETags, so that a poller is not sent again what it already has."""

import hashlib

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class ETags:
    """The tag is a hash of the body, and so is right for any route. A streamed body has none."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "GET":
            return await self._app(scope, receive, send)
        held: Message | None = None

        async def tag_and_send(message: Message) -> None:
            nonlocal held
            if message.get("status") == 200 and "etag" not in Headers(scope=message):
                held = message
                return
            if held:
                if not message.get("more_body") and "body" in message:
                    _tag(held, message, Headers(scope=scope).get("if-none-match", ""))
                await send(held)
                held = None
            await send(message)

        await self._app(scope, receive, tag_and_send)


def _tag(start: Message, body: Message, already_held: str) -> None:
    tag = f'"{hashlib.sha256(body["body"]).hexdigest()[:32]}"'
    headers = MutableHeaders(scope=start)
    # Some routes answer in JSON or CSV as the client prefers.
    headers.add_vary_header("Accept")
    # Weak, because it stands for the body whether that is compressed or not.
    headers["ETag"] = f"W/{tag}"
    if {tag, "*"} & {each.strip().removeprefix("W/") for each in already_held.split(",")}:
        start["status"], body["body"] = 304, b""
        del headers["Content-Length"]
        del headers["Content-Type"]
        # The compressor adds this to a body, and a 304 has to repeat what its 200 says.
        headers.add_vary_header("Accept-Encoding")
