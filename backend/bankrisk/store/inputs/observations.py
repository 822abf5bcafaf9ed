"""Reading inputs that are one number a date: prices, balance sheets, market series."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from bankrisk.series import DOMESTIC_SOURCE
from bankrisk.store.postgres.bulk import each_text, read_table
from bankrisk.store.tables.inputs import observations
from bankrisk.store.vintages import in_span, known, span

MARKET = ""


def precedence(rows: sa.FromClause = observations) -> sa.ColumnElement[int]:
    """Where sources overlap, the highest wins: the later import, unless it is of part of a bank."""
    return sa.case((rows.c.source == DOMESTIC_SOURCE, 0), else_=rows.c.import_id).cast(sa.Integer)


PRECEDENCE = precedence()
# Built once: for one bank's rows, building the statement costs more than running it.
_ROWS = (
    sa.select(*observations.c["date", "institution", "source", "value"])
    .where(
        observations.c.institution == sa.any_(sa.bindparam("firms", type_=sa.ARRAY(sa.Text))),
        observations.c.series == sa.bindparam("series"),
        in_span(observations.c.date),
        known(observations),
    )
    .order_by(PRECEDENCE, observations.c.source)
)


def read_series(
    connection: sa.Connection,
    series: str,
    institutions: Sequence[str] = (MARKET,),
    first: date | None = None,
    last: date | None = None,
) -> pd.DataFrame:
    """A column per institution, indexed by date. Where sources overlap, the later import wins."""
    return by_date(read_rows(connection, series, institutions, first, last), institutions)


def read_rows(
    connection: sa.Connection,
    series: str,
    institutions: Sequence[str],
    first: date | None = None,
    last: date | None = None,
) -> pa.Table:
    """(date, institution, source, value) of every source, the one that wins last."""
    which = {"series": series, "firms": list(institutions)}
    return read_table(connection, _ROWS, which | span(first, last))


def first_dates(
    connection: sa.Connection, series: str, institutions: Sequence[str]
) -> dict[str, date]:
    """Of those that have the series, at one index probe each."""
    each = each_text(institutions, "each")
    own = sa.select(observations.c.date).filter_by(institution=each.c.value, series=series)
    first = own.where(known(observations)).order_by(observations.c.date).limit(1).lateral()
    query = sa.select(each.c.value, first.c.date).select_from(each.join(first, sa.true()))
    return dict(connection.execute(query).all())


def by_date(rows: pa.Table, institutions: Sequence[str]) -> pd.DataFrame:
    """On arrays, since pandas' pivot would take most of a bank's daily update."""
    dates, at = np.unique(rows["date"].to_numpy(), return_inverse=True)
    whose = pc.index_in(rows["institution"], pa.array(institutions, pa.string())).to_numpy()
    values = np.full((len(dates), len(institutions)), np.nan)
    # Where sources overlap, the last to be assigned stays.
    values[at, whose] = rows["value"].to_numpy()
    index = pd.DatetimeIndex(dates.astype("datetime64[ms]"), name="date")
    return pd.DataFrame(values, index, pd.Index(institutions, name="institution"), copy=False)
