"""Finding institutions by a part of a name, without listing them all."""

import sqlalchemy as sa

from bankrisk.store.tables.history import history
from bankrisk.store.tables.reference import aliases, institutions


def matching(
    connection: sa.Connection, text: str, limit: int | None, offset: int
) -> tuple[list[str], int]:
    """A page of the ids that have every word of `text` in one alias, and how many there are.

    A whole alias comes first, then one that begins so, and then the order is by name.
    """
    alias, wanted = sa.func.lower(aliases.c.alias), " ".join(text.lower().split())
    closeness = sa.case(
        (alias == wanted, 0), (alias.startswith(wanted, autoescape=True), 1), else_=2
    )
    query = (
        sa.select(institutions.c.id, sa.func.count().over().label("total"))
        .join(aliases, aliases.c.institution == institutions.c.id)
        .where(*(alias.contains(word, autoescape=True) for word in wanted.split()))
        .group_by(institutions.c.id, institutions.c.name)
        .order_by(sa.func.min(closeness), sa.func.lower(institutions.c.name), institutions.c.id)
    )
    rows = connection.execute(query.limit(limit).offset(offset)).all()
    if rows:
        return [row.id for row in rows], rows[0].total
    return [], connection.scalar(sa.select(sa.func.count()).select_from(query.subquery())) or 0


def arrivals(connection: sa.Connection) -> list[str]:
    """Every id there has ever been, in the order in which they came."""
    which = history.c.key["id"].astext.label("institution")
    query = (
        sa.select(which).where(history.c.table_name == institutions.name).group_by("institution")
    )
    return list(connection.scalars(query.order_by(sa.func.min(history.c.edit_id), which)))


def revision(connection: sa.Connection) -> str:
    """Changes whenever an institution or an alias does."""
    digests = (
        sa.select(sa.func.sum(sa.func.hashtext(sa.func.concat_ws("|", *table.c)))).scalar_subquery()
        for table in (institutions, aliases)
    )
    return ".".join(str(digest or 0) for digest in connection.execute(sa.select(*digests)).one())
