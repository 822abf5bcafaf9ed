"""Serving under the path of BANKRISK_PUBLIC_URL."""

from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class UnderPrefix:
    """Takes the prefix off, unless the proxy has. All within sees the same paths as without one."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self._app = app
        self._prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if f"{scope['path']}/".startswith(f"{self._prefix}/"):
            scope = {**scope, "path": scope["path"].removeprefix(self._prefix) or "/"}

        async def send_with_prefix(message: Message) -> None:
            # Starlette and Flask redirect so, to mend a path's slashes, and know of no prefix.
            if message.get("status") in (307, 308):
                headers = MutableHeaders(scope=message)
                target = urlsplit(headers["location"])
                path = self._prefix + target.path
                headers["location"] = target._replace(scheme="", netloc="", path=path).geturl()
            await send(message)

        await self._app(scope, receive, send_with_prefix if self._prefix else send)
