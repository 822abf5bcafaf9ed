"""Where institutions are at home."""

from collections.abc import Collection

import sqlalchemy as sa

from bankrisk.store.tables.reference import institutions


def residents(connection: sa.Connection, countries: Collection[str]) -> dict[str, str]:
    """The country of each institution that is in one of these."""
    query = sa.select(*institutions.c["id", "country"]).where(institutions.c.country.in_(countries))
    return {row.id: row.country for row in connection.execute(query)}
