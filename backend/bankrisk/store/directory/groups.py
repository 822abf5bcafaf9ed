"""Peer groups. Their ids are lower case, where institutions' are upper case."""

import re
from dataclasses import dataclass

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from bankrisk.errors import InvalidRequestError, NotFoundError
from bankrisk.names import name_problem
from bankrisk.store.tables.reference import group_members, groups, institutions

ALL_BANKS = "all"

# Every fit and most requests list the groups, so the statements are built once.
_BANKS = sa.select(sa.func.array_agg(institutions.c.id)).where(
    institutions.c.kind == "bank", institutions.c.merged_into.is_(None)
)
_IDS = sa.select(groups.c.id).order_by(groups.c.id)
_GROUPS = (
    sa.select(groups, sa.func.array_remove(sa.func.array_agg(group_members.c.institution), None))
    .outerjoin(group_members)
    .group_by(*groups.c)
    .order_by(groups.c.id)
)


@dataclass(frozen=True)
class Group:
    id: str
    name: str
    members: list[str]


def listing(connection: sa.Connection) -> list[Group]:
    """Every group, starting with the built-in one that holds every bank."""
    rows = connection.execute(_GROUPS)
    return [_all_banks(connection), *(Group(key, name, sorted(own)) for key, name, own in rows)]


def ids(connection: sa.Connection) -> list[str]:
    return [ALL_BANKS, *connection.scalars(_IDS)]


def resolve(connection: sa.Connection, group_id: str) -> str:
    """Its id, without reading thousands of members."""
    if (wanted := group_id.lower()) == ALL_BANKS or wanted in ids(connection):
        return wanted
    known = ", ".join(ids(connection))
    raise NotFoundError(f"No group is called {group_id!r}. The groups are: {known}.")


def get(connection: sa.Connection, group_id: str) -> Group:
    if (wanted := resolve(connection, group_id)) == ALL_BANKS:
        return _all_banks(connection)
    if found := connection.execute(_GROUPS.where(groups.c.id == wanted)).first():
        return Group(found[0], found[1], sorted(found[2]))
    raise NotFoundError(f"The group {wanted!r} has just been deleted.")


def _all_banks(connection: sa.Connection) -> Group:
    return Group(ALL_BANKS, "All banks", sorted(connection.scalar(_BANKS) or []))


def save(connection: sa.Connection, group: Group) -> None:
    _check_editable(group.id)
    if problem := name_problem(group.name):
        raise InvalidRequestError(f"The group's name {problem}.")
    row = insert(groups).values(id=group.id, name=group.name)
    connection.execute(row.on_conflict_do_update(index_elements=["id"], set_={"name": group.name}))
    connection.execute(group_members.delete().where(group_members.c.group_id == group.id))
    if group.members:
        rows = [{"group_id": group.id, "institution": member} for member in set(group.members)]
        connection.execute(group_members.insert(), rows)


def remove(connection: sa.Connection, group_id: str) -> None:
    _check_editable(group_id)
    connection.execute(groups.delete().where(groups.c.id == group_id))


def _check_editable(group_id: str) -> None:
    if group_id == ALL_BANKS:
        raise InvalidRequestError(f"The group {ALL_BANKS!r} always holds every bank.")
    if not re.fullmatch(r"[a-z][a-z0-9_-]{0,39}", group_id):
        raise InvalidRequestError(
            f"{group_id!r} cannot be a group's id: start with a letter, and use up to 40 "
            "lower-case letters, digits, - or _."
        )
