"""The gate: it finds who is calling, and refuses what their role does not allow."""

from collections.abc import Sequence
from urllib.parse import quote, urlencode

import sqlalchemy as sa
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import RedirectResponse, Response
from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bankrisk.api import problems
from bankrisk.api.access import origins, policy
from bankrisk.api.access.auditing import Audited
from bankrisk.api.access.policy import Caller, Policy
from bankrisk.store.access import accounts, tokens

SESSION_COOKIE = "bankrisk_session"
_LOCAL_USER = Caller(None, "admin")
_SAFETY_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "private, no-cache",
}


class Gate:
    """Nothing is remembered between requests, so a revocation takes effect at once everywhere."""

    def __init__(self, app: ASGIApp, engine: sa.Engine, routes: Sequence[BaseRoute] = ()) -> None:
        self._policy = Policy(routes)
        self._app = app
        self._engine = engine

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        if scope["type"] != "http":
            return await send({"type": "websocket.close"})

        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _SAFETY_HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            answerer = await self._answerer(HTTPConnection(scope))
        except problems.DATABASE_TROUBLE:
            answerer = problems.database_down()
        await answerer(scope, receive, send_safely)

    async def _answerer(self, request: HTTPConnection) -> ASGIApp:
        method, path = request.scope["method"], request.scope["path"]
        caller = await run_in_threadpool(self._identify, request)
        if reason := origins.refusal(request, loopback_only=caller is _LOCAL_USER):
            return problems.problem(403, reason)
        request.state.caller = caller
        needed = self._policy.required_role(method, path)
        if needed is None:
            return self._app
        if caller is None:
            return _ask_to_sign_in(request)
        answerer = self._app
        if not caller.has(needed):
            reason = f"That needs the role {needed}, and {caller.name} has the role {caller.role}."
            answerer = problems.problem(403, reason)
        if method in policy.READS or path == policy.DASH_CALLBACKS:
            return answerer
        return Audited(answerer, self._engine, caller.name or "(this machine)")

    def _identify(self, request: HTTPConnection) -> Caller | None:
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        secret = bearer if scheme.lower() == "bearer" else request.cookies.get(SESSION_COOKIE)
        with self._engine.begin() as connection:
            if secret and (holder := tokens.holder(connection, secret.strip())):
                return Caller(holder.name, holder.role)
            return None if accounts.any_exist(connection) else _LOCAL_USER


def _ask_to_sign_in(request: HTTPConnection) -> Response:
    if request.scope["method"] == "GET" and "text/html" in request.headers.get("accept", ""):
        query = request.scope["query_string"].decode("latin-1")
        wanted = quote(request.scope["path"]) + (f"?{query}" if query else "")
        return RedirectResponse(f"{policy.LOGIN_PAGE}?{urlencode({'next': wanted})}", 303)
    return problems.problem(401, "Sign in, or send a token as `Authorization: Bearer TOKEN`.")
