"""The one place that joins the API, the dashboard and the worker."""

import gc
import os
import socket
from urllib.parse import urlsplit

import sqlalchemy as sa
import uvicorn
from a2wsgi import WSGIMiddleware
from starlette.middleware.gzip import GZipMiddleware
from starlette.types import ASGIApp, Receive, Scope, Send

from bankrisk.api import PREFIX
from bankrisk.api.access.gate import Gate
from bankrisk.api.access.safety_headers import script_hashes
from bankrisk.api.app import create_api
from bankrisk.api.body_limit import BodyLimit
from bankrisk.api.path_prefix import UnderPrefix
from bankrisk.cli import logs
from bankrisk.cli.preparing import preparing
from bankrisk.cli.terminal import output
from bankrisk.config import Config
from bankrisk.errors import InvalidRequestError
from bankrisk.hosts import is_loopback
from bankrisk.jobs.queue import queue_outstanding
from bankrisk.jobs.worker import running_worker
from bankrisk.operations.feeds.nightly import fetching
from bankrisk.operations.importing.inbox import watching
from bankrisk.operations.notifying.notifier import notifying
from bankrisk.store import properties
from bankrisk.store.access import accounts
from bankrisk_dashboard.shell import login
from bankrisk_dashboard.shell.app import create_dashboard

_OWN_ADDRESS = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def listen(host: str, port: int) -> socket.socket:
    """Bind without yet accepting, so that a client is refused, not left waiting, during a start."""
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(
            host, port, type=socket.SOCK_STREAM
        )[0]
        listener = socket.socket(family, kind, protocol)
        # On Windows, this would let two servers share a port.
        if os.name == "posix":
            listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except OSError as error:
        raise InvalidRequestError(
            f"Cannot listen on {host}:{port}: {error.strerror}. Choose another --host or --port."
        ) from error
    return listener


def run(engine: sa.Engine, listener: socket.socket) -> None:
    logs.configure()
    host, port = listener.getsockname()[:2]
    own_host = _OWN_ADDRESS.get(host, host)
    url = f"http://[{own_host}]:{port}" if ":" in own_host else f"http://{own_host}:{port}"
    with engine.begin() as connection:
        queue_outstanding(connection)
        is_demo = properties.is_simulated(connection)
    config = _for_the_demo(Config()) if is_demo else Config()
    if not is_loopback(host):
        _require_accounts(engine, host)
    if config.public_url and (config.oidc_issuer or not _is_local(config.public_url)):
        _require_accounts(engine, config.public_url)
    url += config.path_prefix
    serving = uvicorn.Config(
        _joined(engine, config, url + PREFIX),
        log_config=None,
        access_log=False,
        lifespan="off",
        timeout_graceful_shutdown=5,
    )
    with (
        running_worker(engine, scheduling=not is_demo),
        watching(engine, config.inbox_folder),
        notifying(engine, config),
        fetching(engine),
        preparing(engine),
    ):
        # A full collection would otherwise walk every imported module in the middle of a page.
        gc.freeze()
        listener.listen()
        public = f"Users reach it at {config.public_url}\n" if config.public_url else ""
        output.print(f"Dashboard: {url}\nREST API:  {url}{PREFIX}/docs\n{public}Stop with Ctrl-C.")
        uvicorn.Server(serving).run([listener])


def _is_local(url: str) -> bool:
    return is_loopback(urlsplit(url).hostname)


def _for_the_demo(config: Config) -> Config:
    """It has no login and its own database, whatever is set for the real installation."""
    public_url = config.public_url if _is_local(config.public_url or "") else None
    own = {"public_url": public_url, "oidc_issuer": None, "database_url": None}
    return config.model_copy(update=own)


def _require_accounts(engine: sa.Engine, host: str) -> None:
    with engine.connect() as connection:
        if properties.is_simulated(connection):
            raise InvalidRequestError(f"The demo has no login, so it will not listen on {host}.")
        if not accounts.any_exist(connection):
            raise InvalidRequestError(
                f"There is no account yet, so anyone who reached {host} could read and change the "
                "data. First run `bankrisk accounts add NAME --role admin`."
            )


def _joined(engine: sa.Engine, config: Config, api_url: str) -> ASGIApp:
    api = create_api(engine, config)
    dash = create_dashboard(api_url, config.path_prefix)
    # a2wsgi has threads of its own. On Starlette's, callbacks that wait for the API would use up
    # the threads that the API needs to answer them.
    flask = WSGIMiddleware(dash.server, workers=32)
    pages = BodyLimit(GZipMiddleware(flask, compresslevel=1))  # type: ignore[arg-type]
    hashes = [*dash.csp_hashes(), *script_hashes(login.TEMPLATE)]
    dashboard = Gate(pages, api.state, script_hashes=hashes)

    async def route(scope: Scope, receive: Receive, send: Send) -> None:
        await (api if scope["path"].startswith("/api/") else dashboard)(scope, receive, send)

    return UnderPrefix(route, config.path_prefix)
