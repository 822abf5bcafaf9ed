"""Reading inputs that are one number a date: prices, balance sheets, market series."""

from collections.abc import Sequence
from datetime import date

import pandas as pd
import sqlalchemy as sa

from bankrisk.series import DOMESTIC_SOURCE
from bankrisk.store.postgres.bulk import read_frame
from bankrisk.store.tables.inputs import observations
from bankrisk.store.vintages import known, within

MARKET = ""


def precedence(rows: sa.FromClause = observations) -> sa.ColumnElement[int]:
    """Where sources overlap, the highest wins: the later import, unless it is of part of a bank."""
    return sa.case((rows.c.source == DOMESTIC_SOURCE, 0), else_=rows.c.import_id).cast(sa.Integer)


PRECEDENCE = precedence()


def read_series(
    connection: sa.Connection,
    series: str,
    institutions: Sequence[str] = (MARKET,),
    first: date | None = None,
    last: date | None = None,
) -> pd.DataFrame:
    """A column per institution, indexed by date. Where sources overlap, the later import wins."""
    rows = read_rows(connection, [series], institutions, first, last)
    rows = rows.drop_duplicates(["date", "institution"], keep="last")
    wide = rows.pivot(index="date", columns="institution", values="value")
    return wide.reindex(columns=list(institutions))


def read_rows(
    connection: sa.Connection,
    series: Sequence[str],
    institutions: Sequence[str],
    first: date | None = None,
    last: date | None = None,
) -> pd.DataFrame:
    """(date, institution, series, source, value) of every source, the one that wins last."""
    query = sa.select(*observations.c["date", "institution", "series", "source", "value"]).where(
        observations.c.institution.in_(institutions),
        observations.c.series.in_(series),
        within(observations.c.date, first, last),
        known(observations),
    )
    return read_frame(connection, query.order_by(PRECEDENCE, observations.c.source))
