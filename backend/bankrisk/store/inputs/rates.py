"""Reading riskless rates."""

from datetime import date

import pandas as pd
import sqlalchemy as sa

from bankrisk.store.postgres.bulk import read_frame
from bankrisk.store.tables.inputs import rates
from bankrisk.store.vintages import in_span, known, span, within

_CURVES = sa.select(*rates.c["date", "source", "kind", "tenor_years", "rate", "import_id"]).where(
    rates.c.currency == sa.bindparam("currency"), in_span(rates.c.date), known(rates)
)


def read_curves(
    connection: sa.Connection, currency: str, first: date | None, last: date | None
) -> pd.DataFrame:
    """(date, kind, tenor_years, rate) from the one source and kind that is fullest each day."""
    quotes = read_frame(connection, _CURVES, {"currency": currency, **span(first, last)})
    if quotes["source"].nunique() > 1 or quotes["kind"].nunique() > 1:
        curves = quotes.groupby(["date", "source", "kind"], as_index=False).agg(
            tenors=("rate", "size"), latest=("import_id", "max")
        )
        ranked = curves.sort_values(["tenors", "latest"], kind="stable")
        quotes = quotes.merge(ranked.drop_duplicates("date", keep="last"))
    return quotes[["date", "kind", "tenor_years", "rate"]]


def quoted_dates(
    connection: sa.Connection, currency: str, first: date | None, last: date | None
) -> list[date]:
    """Ascending."""
    query = sa.select(rates.c.date).where(
        rates.c.currency == currency, within(rates.c.date, first, last), known(rates)
    )
    return list(connection.scalars(query.distinct().order_by(rates.c.date)))
