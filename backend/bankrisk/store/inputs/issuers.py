"""Which institutions have been named as the issuer of one bond."""

import sqlalchemy as sa

from bankrisk.store.tables.bonds import bond_terms

_other = bond_terms.alias("other")
_RIVALS = (
    sa.select(_other.c.institution)
    .join_from(bond_terms, _other, _other.c.bond == bond_terms.c.bond)
    .where(bond_terms.c.institution == sa.bindparam("issuer"), _other.c.institution != "")
    .where(_other.c.superseded_by.is_(None))
    .distinct()
)


def rivals(connection: sa.Connection, issuer: str) -> list[str]:
    """Those who lose a bond when terms name this issuer, and regain it if those are withdrawn."""
    return list(connection.scalars(_RIVALS, {"issuer": issuer}))
