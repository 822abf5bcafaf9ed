"""What data is in force: for whom, from which source, and up to when."""

from dataclasses import dataclass
from datetime import date
from typing import Any

import sqlalchemy as sa

from bankrisk.store.inputs import imports
from bankrisk.store.tables.bonds import bond_terms, bond_trades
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


def feeds(connection: sa.Connection) -> list[Feed]:
    found = [
        Feed(row[0] or None, table.name, *row[1:])
        for table in imports.input_tables().values()
        if "source" in table.c
        for row in connection.execute(_query(table))
    ]
    return sorted(found, key=lambda f: (f.institution or "", f.table, f.detail, f.source))


def _query(table: sa.Table) -> sa.Select[*tuple[Any, ...]]:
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
    return sa.select(*keys, *span).select_from(rows).where(known(table)).group_by(*keys)
