"""Whether the service is up, and whether its estimates are up to date."""

from typing import Any, Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field

from bankrisk import __version__
from bankrisk.api.context import Context, Reply
from bankrisk.store import pending

router = APIRouter(tags=["service"])


class Health(BaseModel):
    status: Literal["ok"]
    version: str
    pending_fits: int = Field(description="Fits owed to inputs that have changed.")


@router.get("/health", response_model=Reply[Health])
def get_health(context: Context) -> Any:
    """Answers 503 when the database does not."""
    owed = pending.count(context.connection)
    return context.reply(Health(status="ok", version=__version__, pending_fits=owed))
