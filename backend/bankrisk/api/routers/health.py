"""Whether the service is up, whether its estimates are up to date, and its metrics."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from pydantic import BaseModel, Field

from bankrisk import __version__
from bankrisk.api.access.policy import needs
from bankrisk.api.context import Context, Reply
from bankrisk.api.problems import problem
from bankrisk.store.jobs import pending, workers

router = APIRouter(tags=["service"])

_NO_WORKER = "No worker is alive, so new data is not being fitted."


class Health(BaseModel):
    status: Literal["ok", "degraded"] = Field(
        description="Degraded when no worker is alive, or a disk is full."
    )
    version: str
    pending_fits: int = Field(description="Fits owed to inputs that have changed.")
    workers: int = Field(description="Those with a recent heartbeat, on any machine.")


@router.head("/health", response_model=Reply[Health], include_in_schema=False)
@router.get("/health", response_model=Reply[Health])
@needs(None)
def get_health(
    context: Context,
    request: Request,
    strict: Annotated[bool, Query(description="Answer 503 when degraded, too.")] = False,
) -> Any:
    """Answers 503 when the database does not."""
    alive = workers.count_alive(context.connection, request.app.state.config.worker_timeout)
    found = (request.app.state.disks.shortage(), None if alive else _NO_WORKER)
    troubles = [trouble for trouble in found if trouble]
    if strict and troubles:
        return problem(503, " ".join(troubles))
    health = Health(
        status="degraded" if troubles else "ok",
        version=__version__,
        pending_fits=pending.count(context.connection),
        workers=alive,
    )
    return context.reply(health, troubles)


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def get_metrics(context: Context, request: Request) -> Response:
    """In Prometheus' text format."""
    state = request.app.state
    text = state.metrics.exposition(context.connection, state.config.worker_timeout)
    return Response(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)
