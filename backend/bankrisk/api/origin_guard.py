"""Keeping other web sites, open in the same browser, away from the service."""

import ipaddress
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from bankrisk.api.problems import problem


def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


class OriginGuard:
    """Refuses another site's requests and, on loopback, a foreign name that was pointed here."""

    def __init__(self, app: ASGIApp, *, loopback_only: bool) -> None:
        self._app = app
        self._loopback_only = loopback_only

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(Headers(scope=scope)) if scope["type"] == "http" else None
        await (problem(403, refusal) if refusal else self._app)(scope, receive, send)

    def _refusal(self, headers: Headers) -> str | None:
        host, origin = headers.get("host", ""), headers.get("origin")
        try:
            if self._loopback_only and not is_loopback(urlsplit(f"//{host}").hostname):
                return "This service answers only as localhost or 127.0.0.1."
            if origin and urlsplit(origin).netloc != host:
                return "Requests from other web sites are refused."
        except ValueError:
            return "The Host or Origin header is malformed."
        return None
