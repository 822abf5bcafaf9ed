"""Institutions and the aliases by which files and users name them."""

import difflib
from dataclasses import dataclass
from datetime import date
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import aggregate_order_by, insert

from bankrisk.errors import ConflictError, InvalidRequestError, NotFoundError
from bankrisk.names import id_for, name_key, name_problem
from bankrisk.store import past
from bankrisk.store.directory import built_in
from bankrisk.store.tables.reference import aliases, institutions
from bankrisk.store.tables.registers import presumptions

# These run for each institution of an import or a job, so they are built once.
_COUNTRIES = sa.select(institutions.c.country).where(institutions.c.country != "").distinct()
_OWNER = sa.select(aliases.c.institution).where(aliases.c.key == sa.bindparam("key"))


@dataclass(frozen=True)
class Institution:
    id: str
    name: str
    kind: str
    country: str | None
    exited_on: date | None
    aliases: list[str]


def listing(
    connection: sa.Connection, ids: list[str] | None = None, *, with_aliases: bool = True
) -> list[Institution]:
    """Gathering the aliases of thousands takes most of the time."""
    described = institutions.c["id", "name", "kind", "country", "exited_on"]
    query = sa.select(*described).order_by(institutions.c.id)
    if ids is not None:
        query = query.where(institutions.c.id == sa.any_(sa.literal(ids, sa.ARRAY(sa.Text))))
    if not with_aliases:
        rows = connection.execute(query.where(institutions.c.merged_into.is_(None))).all()
        return [
            Institution(key, name, kind, country, end, []) for key, name, kind, country, end in rows
        ]
    spellings = sa.func.array_agg(aggregate_order_by(aliases.c.alias, aliases.c.key))
    query = query.add_columns(spellings).join(aliases, aliases.c.institution == institutions.c.id)
    return [Institution(*row) for row in connection.execute(query.group_by(*described)).all()]


def countries(connection: sa.Connection) -> list[str]:
    return list(connection.scalars(_COUNTRIES))


def get(connection: sa.Connection, name: str) -> Institution:
    found = listing(connection, [resolve(connection, name)])
    if not found:
        raise NotFoundError(f"No institution was called {name!r} at that time.")
    return found[0]


def find(connection: sa.Connection, name: str) -> str | None:
    """The id behind a ticker, name or alias in any letter case."""
    if name_problem(name):
        return None
    entry = built_in.look_up(name)
    for spelling in (name, entry.id) if entry else (name,):
        if found := connection.scalar(_OWNER, {"key": name_key(spelling)}):
            return str(found)
    return None


def resolve(connection: sa.Connection, name: str) -> str:
    """As `find`, but an unknown name is an error that suggests a known one.

    On a rewound connection, a name that meant nothing yet means what it does today.
    """
    if found := find(connection, name) or _named_later(connection, name):
        return found
    close = nearest_alias(connection, name, likeness=0.7)
    hint = f" Did you mean {close!r}?" if close else ""
    raise NotFoundError(f"No institution is called {name!r}.{hint}")


def _named_later(connection: sa.Connection, name: str) -> str | None:
    if not past.moment_of(connection) or name_problem(name):
        return None
    with past.suspended(connection):
        # Its own id comes first, or one that was merged would show its keeper's numbers.
        own = sa.select(institutions.c.id).where(institutions.c.id == id_for(name))
        return connection.scalar(own) or find(connection, name)


def nearest_alias(connection: sa.Connection, name: str, likeness: float) -> str | None:
    known = {row.key: row.alias for row in connection.execute(sa.select(aliases))}
    close = difflib.get_close_matches(name_key(name), known, n=1, cutoff=likeness)
    return known[close[0]] if close else None


def remember(connection: sa.Connection, institution: str, spellings: list[str]) -> None:
    """Add the spellings that are still free."""
    rows = [{"key": name_key(s), "alias": s, "institution": institution} for s in spellings]
    connection.execute(insert(aliases).on_conflict_do_nothing(), rows)


def add_alias(connection: sa.Connection, institution: str, alias: str) -> bool:
    """Returns whether it named nothing before."""
    if problem := name_problem(alias):
        raise InvalidRequestError(f"The alias {alias[:40]!r} {problem}.")
    owner = find(connection, alias)
    if owner not in (None, institution):
        raise ConflictError(
            f"{alias!r} already names {owner}. If the two are one institution, merge them."
        )
    remember(connection, institution, [alias])
    return owner is None


def update(connection: sa.Connection, institution: str, fields: dict[str, Any]) -> set[str]:
    """Set name, kind, country or exit date; returns the fields that changed."""
    before = get(connection, institution)
    changed = {field: value for field, value in fields.items() if getattr(before, field) != value}
    if "name" in changed:
        if problem := name_problem(changed["name"]):
            raise InvalidRequestError(f"The name {changed['name'][:40]!r} {problem}.")
        remember(connection, institution, [changed["name"]])
    # To state a fact is to confirm it, even where nothing changes.
    stated = presumptions.c.field.in_(fields.keys() - {"exited_on"})
    connection.execute(presumptions.delete().filter_by(institution=institution).where(stated))
    if changed:
        query = institutions.update().where(institutions.c.id == institution).values(changed)
        connection.execute(query)
    return set(changed)


def retire_into(connection: sa.Connection, duplicate: str, keeper: str) -> None:
    """Give the duplicate's aliases to the keeper. Its row stays, for the vintages that name it."""
    moved = aliases.update().where(aliases.c.institution == duplicate)
    connection.execute(moved.values(institution=keeper))
    retired = institutions.update().where(institutions.c.id == duplicate)
    connection.execute(retired.values(merged_into=keeper))
