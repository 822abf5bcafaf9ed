"""Reading bond trades with their bonds' terms."""

from datetime import date

import pandas as pd
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import distinct_on

from bankrisk.store.postgres.bulk import read_frame
from bankrisk.store.tables.bonds import bond_terms, bond_trades
from bankrisk.store.vintages import known, within


def has_terms(connection: sa.Connection, institution: str) -> bool:
    issued = sa.exists().where(bond_terms.c.institution == institution, known(bond_terms))
    return bool(connection.scalar(sa.select(issued)))


def read_trades(
    connection: sa.Connection, institution: str | None = None, first: date | None = None
) -> pd.DataFrame:
    """The trades that stand, oldest first. With no institution, those without terms come too.

    Of several terms for one bond, the last imported that names an institution is used.
    """
    described = bond_terms.info["values"]
    terms = (
        sa.select(
            *bond_terms.c["bond", "institution", *described], bond_terms.c.date.label("issued")
        )
        .where(known(bond_terms))
        .ext(distinct_on(bond_terms.c.bond))
        .order_by(bond_terms.c.bond, bond_terms.c.institution == "", bond_terms.c.import_id.desc())
        .subquery()
    )
    traded = bond_trades.c
    query = (
        sa.select(
            *traded["bond", "date", "source", *bond_trades.info["values"]],
            *terms.c["institution", "issued", *described],
        )
        .outerjoin_from(bond_trades, terms, terms.c.bond == traded.bond)
        .where(
            known(bond_trades),
            within(traded.date, first, None),
            sa.or_(traded.price.is_not(None), traded.yield_to_maturity.is_not(None)),
            sa.true() if institution is None else terms.c.institution == institution,
        )
        .order_by(*traded["date", "bond", "source", "reference"])
    )
    return read_frame(connection, query)
