"""Lists of institutions: peer groups and watchlists."""

from typing import Annotated, Any

from fastapi import APIRouter, Path
from pydantic import BaseModel

from bankrisk.api.context import Context, Reply
from bankrisk.operations.directory import membership
from bankrisk.store.directory import groups, institutions, watchlists
from bankrisk.store.directory.groups import Group
from bankrisk.store.directory.watchlists import Watchlist

router = APIRouter(tags=["institutions"])

_WatchlistId = Annotated[str, Path(pattern="^[a-z][a-z0-9_-]{0,39}$")]


class GroupDefinition(BaseModel):
    name: str
    members: list[str]


@router.get("/groups", response_model=Reply[list[Group]])
def list_groups(context: Context) -> Any:
    return context.reply(groups.listing(context.connection))


@router.put("/groups/{group_id}", response_model=Reply[Group])
def save_group(context: Context, group_id: str, group: GroupDefinition) -> Any:
    """Create or replace a group, and queue its fits."""
    return context.reply(
        membership.save_group(context.connection, group_id, group.name, group.members)
    )


@router.delete("/groups/{group_id}", status_code=204)
def remove_group(context: Context, group_id: str) -> None:
    membership.remove_group(context.connection, group_id)


@router.get("/watchlists", response_model=Reply[list[Watchlist]])
def list_watchlists(context: Context) -> Any:
    return context.reply(watchlists.listing(context.connection))


@router.put("/watchlists/{watchlist_id}", response_model=Reply[Watchlist])
def save_watchlist(context: Context, watchlist_id: _WatchlistId, body: GroupDefinition) -> Any:
    """Create or replace one. All users share it, and it changes no estimate."""
    members = [institutions.resolve(context.connection, member) for member in body.members]
    wanted = Watchlist(watchlist_id, body.name, members)
    return context.reply(watchlists.save(context.connection, wanted))


@router.delete("/watchlists/{watchlist_id}", status_code=204)
def remove_watchlist(context: Context, watchlist_id: _WatchlistId) -> None:
    watchlists.remove(context.connection, watchlist_id)
