"""The FastAPI application."""

from functools import cache

import sqlalchemy as sa
from fastapi import APIRouter, Depends, FastAPI
from fastapi.security import HTTPBearer
from fastapi_offline import FastAPIOffline
from starlette.middleware.gzip import GZipMiddleware

from bankrisk import __version__
from bankrisk.api import PREFIX, docs_page, problems, query_parameters
from bankrisk.api.access.gate import Gate
from bankrisk.api.body_limit import BodyLimit
from bankrisk.api.etags import ETags
from bankrisk.api.monitoring import Metrics, Observed
from bankrisk.config import Config
from bankrisk.discovery import modules_of
from bankrisk.store import properties
from bankrisk.store.postgres.disk_space import DiskWatch

_DESCRIPTION = """
Replies are `{"data", "meta", "warnings"}`, and errors are RFC 9457 problem details.
Rates, spreads and probabilities are decimals (0.0123), and horizons are in years.
"""
# This only documents the scheme and gives the docs their Authorize button: the gate enforces it.
_TOKEN = HTTPBearer(
    scheme_name="token", description="Needed once there is an account.", auto_error=False
)


def create_api(engine: sa.Engine, config: Config | None = None) -> FastAPI:
    api = create_routes(engine, config)
    # A request passes through these from the last to the first.
    api.add_middleware(ETags)
    api.add_middleware(GZipMiddleware, compresslevel=1)
    api.add_middleware(BodyLimit)
    api.add_middleware(Gate, service=api.state, routes=api.routes)
    api.add_middleware(Observed, metrics=api.state.metrics)
    return api


def create_routes(engine: sa.Engine, config: Config | None = None) -> FastAPI:
    """Without the gate, so only for a command to call within its own process. Never serve it."""
    config = config or Config()
    api: FastAPI = FastAPIOffline(
        title="bankrisk",
        version=__version__,
        description=_DESCRIPTION,
        docs_url=None,
        redoc_url=None,
        openapi_url=f"{PREFIX}/openapi.json",
        static_url=docs_page.ASSETS,
        servers=[{"url": config.path_prefix}] if config.path_prefix else None,
    )
    api.state.engine = engine
    api.state.config = config
    api.state.disks = DiskWatch(config)
    api.state.metrics = Metrics()
    with engine.connect() as connection:
        api.state.simulated = properties.is_simulated(connection)
    docs_page.install(api, config.path_prefix)
    problems.install(api)
    query_parameters.install(api)
    api.router.routes.extend(_subjects().routes)
    return api


@cache
def _subjects() -> APIRouter:
    """FastAPI analyses every route again at each inclusion, so a process's apps share one."""
    router = APIRouter(dependencies=[Depends(_TOKEN), Depends(query_parameters.read_query)])
    for module in modules_of("bankrisk.api.routers"):
        router.include_router(module.router, prefix=PREFIX, responses=problems.DOCUMENTED)
    return router
