"""The public feeds: their state, their nightly switches, and fetching one on request."""

from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, ConfigDict

from bankrisk.api.access.policy import needs
from bankrisk.api.context import Context, Reply
from bankrisk.operations.feeds import states
from bankrisk.operations.feeds.states import PublicFeed

router = APIRouter(prefix="/feeds", tags=["imports"])


class FeedSwitch(BaseModel):
    model_config = ConfigDict(extra="forbid")

    nightly: bool


@router.get("", response_model=Reply[list[PublicFeed]])
def list_feeds(context: Context) -> Any:
    """All are off until an admin asks for one."""
    return context.reply(states.listing(context.connection))


@router.patch("/{feed}", response_model=Reply[PublicFeed])
@needs("admin")
def switch_feed(context: Context, feed: str, switch: FeedSwitch) -> Any:
    """Have the server fetch it every night, or stop that."""
    return context.reply(states.set_nightly(context.connection, feed, on=switch.nightly))


@router.post("/{feed}/fetch", status_code=202, response_model=Reply[PublicFeed])
@needs("admin")
def fetch_feed(context: Context, feed: str) -> Any:
    """Have the server fetch it once, starting within seconds."""
    return context.reply(states.request(context.connection, feed))
