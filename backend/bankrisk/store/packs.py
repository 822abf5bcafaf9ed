"""Chart packs. One keeps its charts' addresses and no number, so it is always drawn afresh."""

import itertools
import re
from dataclasses import asdict, dataclass
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from bankrisk.errors import ConflictError, InvalidRequestError, NotFoundError
from bankrisk.names import name_problem
from bankrisk.store.postgres import locks
from bankrisk.store.tables.packs import packs

MOST_CHARTS = 60


@dataclass(frozen=True)
class Pack:
    id: str
    name: str
    charts: list[dict[str, Any]]


def listing(connection: sa.Connection) -> list[Pack]:
    return [Pack(*row) for row in connection.execute(sa.select(packs).order_by(packs.c.id))]


def get(connection: sa.Connection, name: str) -> Pack:
    """By id, or by name in any letter case."""
    every = listing(connection)
    if found := next((pack for pack in every if pack.id == name), _named(every, name)):
        return found
    known = f" The packs are: {', '.join(pack.id for pack in every)}." * bool(every)
    raise NotFoundError(f"There is no pack {name!r}.{known}")


def add_to(connection: sa.Connection, name: str, charts: list[dict[str, Any]]) -> Pack:
    """At the end of the pack with that name, which is made if there is none."""
    locks.hold(connection, "packs")
    every = listing(connection)
    pack = _named(every, name) or Pack(_free_id(name, {each.id for each in every}), name, [])
    return save(connection, Pack(pack.id, pack.name, [*pack.charts, *charts]))


def save(connection: sa.Connection, pack: Pack) -> Pack:
    if problem := name_problem(pack.name):
        raise InvalidRequestError(f"The pack's name {problem}.")
    if len(pack.charts) > MOST_CHARTS:
        raise InvalidRequestError(f"A pack holds at most {MOST_CHARTS} charts.")
    locks.hold(connection, "packs")
    if (namesake := _named(listing(connection), pack.name)) and namesake.id != pack.id:
        raise ConflictError(f"There is a pack called {namesake.name!r} already.")
    row = insert(packs).values(asdict(pack))
    connection.execute(row.on_conflict_do_update(index_elements=["id"], set_=asdict(pack)))
    return pack


def remove(connection: sa.Connection, name: str) -> None:
    connection.execute(packs.delete().where(packs.c.id == get(connection, name).id))


def _named(every: list[Pack], name: str) -> Pack | None:
    return next((pack for pack in every if pack.name.casefold() == name.casefold()), None)


def _free_id(name: str, taken: set[str]) -> str:
    stem = "-".join(re.findall("[a-z0-9]+", name.lower()))[:32].rstrip("-") or "pack"
    candidates = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    return next(free for free in candidates if free not in taken)
