"""What data is in force: for whom, from which source, and up to when."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import sqlalchemy as sa

from bankrisk.store.inputs import imports
from bankrisk.store.tables.bonds import bond_terms, bond_trades
from bankrisk.store.tables.inputs import observations, rates
from bankrisk.store.tables.reference import institutions
from bankrisk.store.vintages import known


@dataclass(frozen=True)
class Feed:
    """No `institution` means the whole market. `detail` is the tier, currency or series."""

    institution: str | None
    table: str
    detail: str
    source: str
    first_date: date
    last_date: date
    rows: int


def feeds(connection: sa.Connection, owners: Sequence[str] | None = None) -> list[Feed]:
    """It reads every row of its `owners`, among whom "" is the whole market."""
    found = [
        Feed(row[0] or None, table.name, *row[1:])
        for table in imports.input_tables().values()
        if "source" in table.c
        for row in connection.execute(_query(table, owners))
    ]
    return sorted(found, key=lambda f: (f.institution or "", f.table, f.detail, f.source))


def last_days(connection: sa.Connection) -> dict[str, dict[str, date]]:
    """Of each kind of daily data, by institution or currency, at an index probe each."""
    each, tables = institutions.c.id, imports.input_tables()
    found = {}
    for kind in ("cds_quotes", "option_quotes", "share_price"):
        table = tables.get(kind, observations)
        own = sa.select(table.c.date).where(table.c.institution == each, known(table))
        own = own.where(table.c.series == kind) if table is observations else own
        last = own.order_by(table.c.date.desc()).limit(1).lateral()
        query = sa.select(each, last.c.date).join_from(institutions, last, sa.true())
        found[kind] = dict(connection.execute(query).all())
    query = sa.select(rates.c.currency, sa.func.max(rates.c.date)).where(known(rates))
    return found | {"rates": dict(connection.execute(query.group_by(rates.c.currency)).all())}


def _query(table: sa.Table, owners: Sequence[str] | None) -> sa.Select[*tuple[Any, ...]]:
    details = (table.c[n] for n in ("tier", "series", "currency") if n in table.info["keys"])
    detail = next(details, sa.literal(""))
    rows: sa.FromClause = table
    owner: sa.ColumnElement[Any] = table.c.get("institution", sa.literal(""))
    if table is bond_trades:
        terms = sa.select(*bond_terms.c["bond", "institution"]).where(known(bond_terms))
        issuers = terms.where(bond_terms.c.institution != "").distinct().subquery()
        rows, owner = table.join(issuers, issuers.c.bond == table.c.bond), issuers.c.institution
    keys = (owner.label("owner"), detail.label("detail"), table.c.source)
    span = (sa.func.min(table.c.date), sa.func.max(table.c.date), sa.func.count())
    query = sa.select(*keys, *span).select_from(rows).where(known(table)).group_by(*keys)
    return query if owners is None else query.where(owner.in_(owners))
