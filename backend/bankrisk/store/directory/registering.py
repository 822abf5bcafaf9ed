"""Finding, adding and describing thousands of institutions in a few statements."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from bankrisk.names import id_for, name_key
from bankrisk.store.directory import built_in, institutions
from bankrisk.store.tables import reference
from bankrisk.store.tables.reference import aliases
from bankrisk.store.tables.registers import presumptions

_TABLE = reference.institutions


@dataclass(frozen=True)
class Newcomer:
    """`spellings` all mean it, and the first gives its id. `presumed` lists unstated fields.

    It shares the country and the exit of its `relative`, a holding company's bank or the reverse.
    """

    spellings: Sequence[str]
    name: str
    kind: str
    presumed: Sequence[str] = ()
    other_names: Sequence[str] = ()
    relative: built_in.Entry | None = None


def among(column: sa.ColumnElement[Any], texts: Iterable[str]) -> sa.ColumnElement[bool]:
    return column == sa.any_(sa.literal(list(texts), sa.ARRAY(sa.Text)))


def owners(connection: sa.Connection, names: Iterable[str]) -> dict[str, str]:
    """As `institutions.find`, for those of the names that are known."""
    keys = {
        name: [name_key(name), *([name_key(e.id)] if (e := built_in.look_up(name)) else [])]
        for name in names
    }
    if not keys:
        return {}
    wanted = among(aliases.c.key, itertools.chain(*keys.values()))
    rows = connection.execute(sa.select(*aliases.c["key", "institution"]).where(wanted))
    stored: dict[str, str] = dict(rows.all())
    found = {name: next(filter(None, map(stored.get, own)), None) for name, own in keys.items()}
    return {name: owner for name, owner in found.items() if owner}


def create(connection: sa.Connection, newcomers: Sequence[Newcomer]) -> list[str]:
    """The id of each. Those that share a spelling are one, and the directory's facts win."""
    taken = set(map(name_key, owners(connection, (id_for(n.spellings[0]) for n in newcomers))))
    known: dict[str, tuple[str, str]] = {}
    ids, rows, presumed = [], [], []
    for newcomer in newcomers:
        spellings, row = _described(newcomer)
        same = (known[key][1] for key in map(name_key, spellings) if key in known)
        if (new_id := next(same, None)) is None:
            new_id = row["id"]
            for number in itertools.count(2):
                is_free = name_key(new_id) not in taken and name_key(new_id) not in known
                if is_free and (new_id == row["id"] or not institutions.find(connection, new_id)):
                    break
                new_id = f"{row['id']}-{number}"
            rows.append(row | {"id": new_id})
            unstated = () if built_in.look_up(row["id"]) else newcomer.presumed
            presumed += [{"institution": new_id, "field": f, "value": row[f]} for f in unstated]
        for spelling in (new_id, *spellings):
            known.setdefault(name_key(spelling), (spelling, new_id))
        ids.append(new_id)
    _insert(connection, _TABLE, rows)
    _insert(connection, presumptions, presumed)
    others = ((n, i) for each, i in zip(newcomers, ids, strict=True) for n in each.other_names)
    remember(connection, [*known.values(), *others])
    return ids


def _described(newcomer: Newcomer) -> tuple[list[str], dict[str, Any]]:
    if entry := next(filter(None, map(built_in.look_up, newcomer.spellings)), None):
        row = {f: getattr(entry, f) for f in ("id", "name", "kind", "country", "exited_on")}
        return [entry.id, entry.name, *entry.aliases, *newcomer.spellings], row
    row = {"id": id_for(newcomer.spellings[0]), "name": newcomer.name, "kind": newcomer.kind}
    shared = {field: getattr(newcomer.relative, field, None) for field in ("country", "exited_on")}
    return list(newcomer.spellings), row | shared


def remember(connection: sa.Connection, spellings: Iterable[tuple[str, str]]) -> None:
    """Add those of the (spelling, institution) that are still free."""
    rows = [{"key": name_key(s), "alias": s, "institution": owner} for s, owner in spellings]
    _insert(connection, aliases, rows)


def remove(connection: sa.Connection, ids: Sequence[str]) -> None:
    connection.execute(aliases.delete().where(among(aliases.c.institution, ids)))
    connection.execute(_TABLE.delete().where(among(_TABLE.c.id, ids)))


def facts(connection: sa.Connection, ids: Iterable[str]) -> dict[str, sa.Row[Any]]:
    return {r.id: r for r in connection.execute(sa.select(_TABLE).where(among(_TABLE.c.id, ids)))}


def presumed(
    connection: sa.Connection, field: str, ids: Iterable[str] | None = None
) -> dict[str, str]:
    """By institution, what an import put in the field."""
    query = sa.select(*presumptions.c["institution", "value"]).filter_by(field=field)
    query = query if ids is None else query.where(among(presumptions.c.institution, ids))
    return dict(connection.execute(query).all())


def revise(
    connection: sa.Connection, field: str, values: Mapping[str, Any], *, is_stated: bool = False
) -> list[str]:
    """Set a field wherever it is blank or as an import left it. Returns those that changed.

    What `is_stated` is not open to revision after that.
    """
    if not values:
        return []
    before = {each: getattr(row, field) for each, row in facts(connection, values).items()}
    earlier = presumed(connection, field, values)
    open_to_it = [
        each
        for each, value in before.items()
        if earlier.get(each) == (value and str(value)) or (field == "name" and _is_number(value))
    ]
    changed = [each for each in open_to_it if before[each] != values[each]]
    if changed:
        new = _rows_of([{"id": each, field: values[each]} for each in changed])
        update = _TABLE.update().where(_TABLE.c.id == new.c.id)
        connection.execute(update.values({field: new.c[field]}))
    forget(connection, field, open_to_it if is_stated else changed)
    kept = [] if is_stated else [each for each in changed if values[each] is not None]
    rows = [{"institution": each, "field": field, "value": str(values[each])} for each in kept]
    _insert(connection, presumptions, rows)
    return changed


def forget(connection: sa.Connection, field: str, ids: Sequence[str]) -> None:
    if ids:
        theirs = among(presumptions.c.institution, ids)
        connection.execute(presumptions.delete().filter_by(field=field).where(theirs))


def _is_number(name: str) -> bool:
    register, _, number = name_key(name).partition(" ")
    return register in ("fdic", "rssd") and number.isdigit()


def _rows_of(rows: list[dict[str, Any]]) -> sa.TableValuedAlias:
    """As a table made from one array for each column."""
    types = {name: sa.Date() if name == "exited_on" else sa.Text() for name in rows[0]}
    arrays = (sa.literal([row[n] for row in rows], sa.ARRAY(kind)) for n, kind in types.items())
    return sa.func.unnest(*arrays).table_valued(*types).render_derived("given")


def _insert(connection: sa.Connection, table: sa.Table, rows: list[dict[str, Any]]) -> None:
    if rows:
        fresh = insert(table).from_select(list(rows[0]), sa.select(_rows_of(rows)))
        connection.execute(fresh.on_conflict_do_nothing())
