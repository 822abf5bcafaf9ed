"""Watchlists. Unlike a peer group, one only filters pages: nothing is fitted for it."""

from dataclasses import asdict, dataclass, replace

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from bankrisk.errors import InvalidRequestError, NotFoundError
from bankrisk.names import name_problem
from bankrisk.store.tables.watchlists import watchlists


@dataclass(frozen=True)
class Watchlist:
    id: str
    name: str
    members: list[str]


def listing(connection: sa.Connection) -> list[Watchlist]:
    rows = connection.execute(sa.select(watchlists).order_by(watchlists.c.id))
    return [Watchlist(*row) for row in rows]


def save(connection: sa.Connection, watchlist: Watchlist) -> Watchlist:
    if problem := name_problem(watchlist.name):
        raise InvalidRequestError(f"The watchlist's name {problem}.")
    saved = replace(watchlist, members=sorted(set(watchlist.members)))
    row = insert(watchlists).values(asdict(saved))
    connection.execute(row.on_conflict_do_update(index_elements=["id"], set_=asdict(saved)))
    return saved


def remove(connection: sa.Connection, watchlist_id: str) -> None:
    if not connection.execute(watchlists.delete().where(watchlists.c.id == watchlist_id)).rowcount:
        raise NotFoundError(f"There is no watchlist {watchlist_id!r}.")
