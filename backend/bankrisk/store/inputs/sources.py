"""Which vendors' rows are in force for some institutions over some dates."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Any

import sqlalchemy as sa

from bankrisk.store.inputs.curve_choice import in_fullest_curves
from bankrisk.store.inputs.imports import input_tables
from bankrisk.store.inputs.observations import MARKET
from bankrisk.store.postgres.bulk import each_text, read_table
from bankrisk.store.results.remembered import remembered
from bankrisk.store.tables.bonds import bond_terms, bond_trades
from bankrisk.store.tables.inputs import cds_quotes, imports
from bankrisk.store.vintages import institutions_in, known, within

_MOST_READ_WHOLE, _SAMPLED = 13, 2


@dataclass(frozen=True)
class Rows:
    """`owners` are institutions, or the currencies of rates. `series` narrows observations."""

    table: str
    owners: Sequence[str]
    start: date | None
    end: date | None
    series: Sequence[str] = ()


def files_by_source(connection: sa.Connection, rows: Rows) -> dict[str, list[str]]:
    """The names of each source's files, the latest first.

    Of a large group, a few members' rows are read whole, and the first and last of the others'.
    """
    table, institutions = input_tables()[rows.table], rows.owners
    if len(institutions) > _MOST_READ_WHOLE and "institution" in table.c:
        # Most of a whole system has no market data, and would be probed for every chart.
        series = rows.series[0] if len(rows.series) == 1 else None
        read = partial(institutions_in, connection, table, series)
        holders = {MARKET, *remembered(connection, ("holders", rows.table, series), read)}
        institutions = [each for each in institutions if each in holders]
    in_force = sa.and_(known(table), within(table.c.date, rows.start, rows.end))
    if rows.series:
        in_force &= table.c.series.in_(rows.series)
    found: set[tuple[Any, ...]] = set()
    few = institutions
    if len(institutions) > _MOST_READ_WHOLE and table is not bond_trades:
        few = institutions[:: len(institutions) // _SAMPLED]
        found |= _at_the_ends(connection, table, institutions, in_force)
    theirs = sa.and_(in_force, _owned_by(table, few))
    pairs = sa.select(table.c.source, table.c.import_id).where(theirs).distinct()
    whole = set(map(tuple, connection.execute(pairs)))
    if table is cds_quotes and few is institutions and len({source for source, _ in whole}) > 1:
        whole = {pair for each in few for pair in _in_curves(connection, each, in_force)}
    found |= whole
    listed = sa.literal([import_id for _, import_id in found], sa.ARRAY(sa.Integer))
    files = sa.select(imports.c.id, imports.c.file_name).where(imports.c.id == sa.any_(listed))
    names = {row.id: row.file_name for row in connection.execute(files)}
    by_source: dict[str, list[str]] = {}
    for source, import_id in sorted(found, key=lambda pair: (pair[0], -pair[1])):
        by_source.setdefault(source, []).append(names[import_id])
    return {source: list(dict.fromkeys(files)) for source, files in by_source.items()}


def _owned_by(table: sa.Table, institutions: Sequence[str]) -> sa.ColumnElement[bool]:
    listed = sa.any_(sa.literal(list(institutions), sa.ARRAY(sa.Text)))
    if table is not bond_trades:
        return table.c[table.info["keys"][0]] == listed
    bonds = sa.select(bond_terms.c.bond).where(bond_terms.c.institution == listed)
    return table.c.bond.in_(bonds.where(known(bond_terms)))


def _at_the_ends(
    connection: sa.Connection,
    table: sa.Table,
    institutions: Sequence[str],
    in_force: sa.ColumnElement[bool],
) -> set[tuple[Any, ...]]:
    each = each_text(institutions, "each")
    own = sa.select(table.c.source, table.c.import_id)
    own = own.where(table.c[table.info["keys"][0]] == each.c.value, in_force).limit(1)
    key = table.c[table.info["keys"][1]]
    ends = (own.order_by(order).lateral() for order in (key, key.desc()))
    queries = (sa.select(end).select_from(each.join(end, sa.true())) for end in ends)
    return set(map(tuple, connection.execute(sa.union(*queries))))


def _in_curves(
    connection: sa.Connection, institution: str, in_force: sa.ColumnElement[bool]
) -> set[tuple[Any, ...]]:
    """A source that loses to a fuller one on every day is behind no estimate."""
    columns = cds_quotes.c[*cds_quotes.info["keys"], "import_id"]
    query = sa.select(*columns).where(cds_quotes.c.institution == institution, in_force)
    quotes = read_table(connection, query)
    used = quotes.filter(in_fullest_curves(quotes)) if len(quotes) else quotes
    return set(zip(used["source"].to_pylist(), used["import_id"].to_pylist(), strict=True))
