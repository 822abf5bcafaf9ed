"""The channels that alerts leave by, and their outbox."""

import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body, Request
from pydantic import BaseModel, Field

from bankrisk.api.access.policy import needs
from bankrisk.api.context import Context, IdCursor, PageSize, Reply
from bankrisk.operations.notifying import editing
from bankrisk.store.notifying import channels, outbox

router = APIRouter(prefix="/notifications", tags=["notifications"])


class Channel(BaseModel):
    id: str
    kind: Literal["email", "webhook"]
    name_banks: bool
    enabled: bool
    settings: dict[str, Any] = Field(description="No secret; for all but admins, only `domains`.")


class OutboxEntry(BaseModel):
    id: int
    message_id: str = Field(description="What the receiver sees, the same on every attempt.")
    channel: str
    address: str
    kind: Literal["alert", "digest", "test"]
    created_at: datetime.datetime
    attempts: int
    error: str | None
    due_at: datetime.datetime | None = Field(description="Of the next attempt, if there is one.")
    sent_at: datetime.datetime | None


@router.get("/channels", response_model=Reply[list[Channel]])
def list_channels(context: Context, request: Request) -> Any:
    return context.reply([_shown(request, each) for each in channels.listing(context.connection)])


@router.put("/channels/{channel_id}", response_model=Reply[Channel])
@needs("admin")
def save_channel(
    context: Context,
    request: Request,
    channel_id: str,
    definition: Annotated[editing.MailChannel | editing.WebhookChannel, Body(discriminator="kind")],
) -> Any:
    """Create or replace one. Its secrets have to be given each time, and never come back."""
    shown = _shown(request, editing.save_channel(context.connection, channel_id, definition))
    request.state.audit_details = shown.model_dump()
    return context.reply(shown)


@router.patch("/channels/{channel_id}", response_model=Reply[Channel])
@needs("admin")
def switch_channel(
    context: Context, request: Request, channel_id: str, edit: editing.ChannelSwitches
) -> Any:
    channel = editing.switch_channel(context.connection, channel_id, edit)
    return context.reply(_shown(request, channel))


@router.delete("/channels/{channel_id}", status_code=204)
def remove_channel(context: Context, channel_id: str) -> None:
    """With its subscriptions, and the messages that wait for it."""
    channels.remove(context.connection, channel_id)


@router.post("/channels/{channel_id}/test", status_code=202, response_model=Reply[OutboxEntry])
@needs("admin")
def try_channel(context: Context, channel_id: str, to: editing.Recipient | None = None) -> Any:
    """Queues a message that is tried once. The outbox shows how it went."""
    return context.reply(
        editing.queue_test(context.connection, channel_id, to or editing.Recipient())
    )


@router.get("/outbox", response_model=Reply[list[OutboxEntry]])
@needs("admin")
def list_outbox(context: Context, limit: PageSize = 100, cursor: IdCursor = None) -> Any:
    """Newest first: what waits, and what was sent in the last 90 days."""
    return context.page_reply(outbox.listing(context.connection, cursor, limit + 1), limit)


def _shown(request: Request, channel: channels.Channel) -> Channel:
    is_admin = request.state.caller.has("admin")
    settings = {n: value for n, value in channel.settings.items() if is_admin or n == "domains"}
    return Channel.model_validate(vars(channel) | {"settings": settings})
