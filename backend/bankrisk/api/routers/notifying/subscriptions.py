"""Subscriptions. Each user keeps their own, and admins see and end everyone's."""

from typing import Any

from fastapi import APIRouter, Request
from pydantic import BaseModel

from bankrisk.api.access.policy import needs
from bankrisk.api.context import Context, RecordId, Reply
from bankrisk.operations.notifying import editing
from bankrisk.store.notifying.subscriptions import Timing

router = APIRouter(prefix="/notifications/subscriptions", tags=["notifications"])


class Subscription(BaseModel):
    id: int
    account: str | None
    channel: str
    address: str
    group: str | None
    watchlist: str | None
    timing: Timing


@router.get("", response_model=Reply[list[Subscription]])
def list_subscriptions(context: Context, request: Request) -> Any:
    """`meta.digest_schedule` says when digests go out, as cron in UTC."""
    found = editing.subscriptions_of(context.connection, _unless_admin(request))
    return context.reply(found, digest_schedule=request.app.state.config.digest_schedule)


@router.post("", status_code=201, response_model=Reply[Subscription])
@needs("viewer")
def subscribe(context: Context, request: Request, subscription: editing.NewSubscription) -> Any:
    account = request.state.caller.name
    return context.reply(editing.subscribe(context.connection, account, subscription))


@router.delete("/{subscription_id}", status_code=204)
@needs("viewer")
def unsubscribe(context: Context, request: Request, subscription_id: RecordId) -> None:
    editing.unsubscribe(context.connection, _unless_admin(request), subscription_id)


def _unless_admin(request: Request) -> str | None:
    return None if request.state.caller.has("admin") else str(request.state.caller.name)
