"""The gate: it finds who is calling, and refuses what their role does not allow."""

from collections.abc import Iterable, Sequence
from datetime import timedelta
from urllib.parse import quote, urlencode

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders, State
from starlette.requests import HTTPConnection
from starlette.responses import RedirectResponse, Response
from starlette.routing import BaseRoute
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bankrisk.api import problems
from bankrisk.api.access import cookies, origins, policy
from bankrisk.api.access.auditing import Audited, AuditedDownloads
from bankrisk.api.access.policy import Caller, Policy
from bankrisk.api.access.safety_headers import safety_headers
from bankrisk.config import Config
from bankrisk.store.access import accounts, tokens

_LOCAL_USER = Caller(None, "admin")


class Gate:
    """Nothing is remembered between requests, so a revocation takes effect at once everywhere.

    `service` is the API's state, and `script_hashes` those of the inline scripts that may run.
    """

    def __init__(
        self,
        app: ASGIApp,
        service: State,
        routes: Sequence[BaseRoute] = (),
        script_hashes: Iterable[str] = (),
    ) -> None:
        self._app = app
        self._service = service
        self._config: Config = service.config
        self._policy = Policy(routes)
        self._headers = safety_headers(script_hashes)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        if scope["type"] != "http":
            return await send({"type": "websocket.close"})

        async def send_safely(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in self._headers.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            answerer = await self._answerer(HTTPConnection(scope))
        except problems.DATABASE_TROUBLE as error:
            answerer = problems.database_trouble(self._service.disks, error)
        await answerer(scope, receive, send_safely)

    async def _answerer(self, request: HTTPConnection) -> ASGIApp:
        method, path = request.scope["method"], request.scope["path"]
        caller = await run_in_threadpool(self._identify, request)
        if reason := origins.refusal(
            request, self._config.public_url, loopback_only=caller is _LOCAL_USER
        ):
            return problems.problem(403, reason)
        request.state.caller = caller
        needed = self._policy.required_role(method, path)
        if needed is None:
            return self._app
        if caller is None:
            return _ask_to_sign_in(request, self._config.path_prefix)
        answerer = self._app
        if not caller.has(needed):
            reason = f"That needs the role {needed}, and {caller.name} has the role {caller.role}."
            answerer = problems.problem(403, reason)
        reads = method in policy.READS or path == policy.DASH_CALLBACKS
        audited = AuditedDownloads if reads else Audited
        return audited(answerer, self._service, caller.name or "(this machine)")

    def _identify(self, request: HTTPConnection) -> Caller | None:
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        secret = bearer if scheme.lower() == "bearer" else request.cookies.get(cookies.SESSION)
        idle = timedelta(minutes=self._config.idle_minutes) if self._config.idle_minutes else None
        with self._service.engine.begin() as connection:
            if secret and (holder := tokens.holder(connection, secret.strip(), idle)):
                return Caller(holder.name, holder.role)
            return None if accounts.any_exist(connection) else _LOCAL_USER


def _ask_to_sign_in(request: HTTPConnection, prefix: str) -> Response:
    if request.scope["method"] == "GET" and "text/html" in request.headers.get("accept", ""):
        query = request.scope["query_string"].decode("latin-1")
        wanted = quote(prefix + request.scope["path"]) + (f"?{query}" if query else "")
        return RedirectResponse(f"{prefix}{policy.LOGIN_PAGE}?{urlencode({'next': wanted})}", 303)
    return problems.problem(401, "Sign in, or send a token as `Authorization: Bearer TOKEN`.")
