"""The pages' code, run on the API within this process, as `chart` and `briefing` do."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from urllib.parse import urlencode

import httpx
import sqlalchemy as sa
from a2wsgi import ASGIMiddleware
from starlette.types import Receive, Scope, Send

from bankrisk.api import PREFIX
from bankrisk.api.access.policy import Caller
from bankrisk.api.app import create_routes
from bankrisk.api.query_parameters import has_a_past
from bankrisk.cli.as_of import moment
from bankrisk.cli.session import database
from bankrisk.cli.terminal import warn
from bankrisk.errors import InvalidRequestError
from bankrisk_dashboard.common.client import ApiClient, ApiError


@contextmanager
def own_api(*, demo: bool, as_of: str | None = None) -> Iterator[ApiClient]:
    """No port is opened. Like every command it needs no login, as it holds the database itself."""
    then = moment(as_of)
    with database(demo=demo) as engine:
        api = api_within(engine, then)
        try:
            yield api
            if not then and api.get("/health").data["pending_fits"]:
                warn("Some inputs have changed since the last fit. Run `bankrisk fit`.")
        except ApiError as error:
            raise InvalidRequestError(str(error)) from error


def api_within(engine: sa.Engine, then: datetime | None = None) -> ApiClient:
    """For a viewer, as of `then`."""
    routes = create_routes(engine)

    async def as_viewer(scope: Scope, receive: Receive, send: Send) -> None:
        scope = {**scope, "state": {"caller": Caller(None, "viewer")}}
        if then and has_a_past(scope["path"]):
            scope["query_string"] += f"&{urlencode({'as_of': then.isoformat()})}".encode()
        await routes(scope, receive, send)

    transport = httpx.WSGITransport(ASGIMiddleware(as_viewer))  # type: ignore[arg-type]
    return ApiClient(f"http://localhost{PREFIX}", transport)
