"""Reading CDS quotes."""

from datetime import date, datetime
from functools import lru_cache
from typing import Any

import pandas as pd
import pyarrow as pa
import sqlalchemy as sa

from bankrisk.store.inputs.curve_choice import in_fullest_curves
from bankrisk.store.postgres.bulk import as_frame, read_frame, read_table
from bankrisk.store.tables.inputs import cds_quotes
from bankrisk.store.vintages import in_span, known, span, within
from bankrisk.tiers import TIERS


def read(
    connection: sa.Connection,
    institution: str,
    first: date | None = None,
    last: date | None = None,
    as_of: datetime | None = None,
) -> pd.DataFrame:
    """Quotes of every source, in date and tenor order; `used` marks those in the day's curve."""
    return as_frame(read_columns(connection, institution, first, last, as_of))


def read_columns(
    connection: sa.Connection,
    institution: str,
    first: date | None,
    last: date | None,
    as_of: datetime | None = None,
) -> pa.Table:
    """As `read`, in Arrow."""
    which = {"institution": institution, **span(first, last)}
    quotes = read_table(connection, _quotes(as_of), which)
    return quotes.append_column("used", pa.array(in_fullest_curves(quotes)))


def stated_clauses(connection: sa.Connection, quotes: pd.DataFrame) -> pd.DataFrame:
    """The keys of stored quotes that name a clause, for these institutions, sources and dates."""
    query = sa.select(*cds_quotes.c[*cds_quotes.info["keys"]]).where(
        cds_quotes.c.institution.in_(quotes["institution"].unique().tolist()),
        cds_quotes.c.source.in_(quotes["source"].unique().tolist()),
        within(cds_quotes.c.date, quotes["date"].min().date(), quotes["date"].max().date()),
        cds_quotes.c.doc_clause != "",
        known(cds_quotes),
    )
    return read_frame(connection, query)


def with_rival_feeds(
    connection: sa.Connection, institutions: list[str], first: date, last: date
) -> set[str]:
    """Those for which several combinations of source, currency and clause compete."""
    feeds = sa.select(*cds_quotes.c["institution", "source", "currency", "doc_clause"]).where(
        cds_quotes.c.institution.in_(institutions),
        cds_quotes.c.date.between(first, last),
        known(cds_quotes),
    )
    named = feeds.distinct().subquery().c.institution
    return set(connection.scalars(sa.select(named).group_by(named).having(sa.func.count() > 1)))


def step_dates(
    connection: sa.Connection, institution: str, origin: date | None, steps: int
) -> date | None:
    """The date so many quoted days after `origin` (before, if negative); open past the end."""
    if origin is None:
        return None
    which = {"institution": institution, "origin": origin}
    furthest = connection.scalars(_days_beyond(steps), which)
    return (max if steps > 0 else min)([origin, *furthest])


# These run in every daily fit, where building a statement would cost more than running it.
@lru_cache(maxsize=8)
def _quotes(as_of: datetime | None) -> sa.Select[Any]:
    columns = [c for c in cds_quotes.c if c.name not in ("institution", "superseded_by")]
    query = sa.select(*columns).where(
        cds_quotes.c.institution == sa.bindparam("institution"),
        in_span(cds_quotes.c.date),
        known(cds_quotes, as_of),
    )
    return query.order_by(*cds_quotes.c["date", "tenor_months", "tier"])


@lru_cache(maxsize=8)
def _days_beyond(steps: int) -> sa.CompoundSelect[Any]:
    day, origin = cds_quotes.c.date, sa.bindparam("origin", type_=sa.Date)
    beyond, order = (day > origin, day.asc()) if steps > 0 else (day < origin, day.desc())
    quoted = sa.select(day).filter_by(institution=sa.bindparam("institution"))
    nearest = quoted.where(beyond, known(cds_quotes)).distinct().order_by(order).limit(abs(steps))
    return sa.union_all(*(nearest.filter_by(tier=tier) for tier in TIERS))
