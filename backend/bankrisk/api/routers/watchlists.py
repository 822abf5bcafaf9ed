"""Watchlists."""

from typing import Annotated, Any

from fastapi import APIRouter, Path

from bankrisk.api.context import Context, Reply
from bankrisk.api.routers.groups import GroupDefinition
from bankrisk.store.directory import institutions, watchlists
from bankrisk.store.directory.watchlists import Watchlist

router = APIRouter(prefix="/watchlists", tags=["institutions"])

_WatchlistId = Annotated[str, Path(pattern="^[a-z][a-z0-9_-]{0,39}$")]


@router.get("", response_model=Reply[list[Watchlist]])
def list_watchlists(context: Context) -> Any:
    return context.reply(watchlists.listing(context.connection))


@router.put("/{watchlist_id}", response_model=Reply[Watchlist])
def save_watchlist(context: Context, watchlist_id: _WatchlistId, body: GroupDefinition) -> Any:
    """Create or replace one. All users share it, and it changes no estimate."""
    members = [institutions.resolve(context.connection, member) for member in body.members]
    wanted = Watchlist(watchlist_id, body.name, members)
    return context.reply(watchlists.save(context.connection, wanted))


@router.delete("/{watchlist_id}", status_code=204)
def remove_watchlist(context: Context, watchlist_id: _WatchlistId) -> None:
    watchlists.remove(context.connection, watchlist_id)
