"""Reading CDS quotes, and choosing the ones that make each day's curve."""

from datetime import date, datetime
from functools import lru_cache
from typing import Any

import pandas as pd
import sqlalchemy as sa

from bankrisk.store.bulk import read_frame
from bankrisk.store.tables.inputs import cds_quotes
from bankrisk.store.vintages import in_span, known, span, within

_DAY = ["date", "tier"]
_FEED = [*_DAY, "source", "currency"]


def read(
    connection: sa.Connection,
    institution: str,
    first: date | None = None,
    last: date | None = None,
    as_of: datetime | None = None,
) -> pd.DataFrame:
    """Quotes of every source, in date and tenor order; `used` marks those in the day's curve."""
    which = {"institution": institution, **span(first, last)}
    quotes = read_frame(connection, _quotes(as_of), which)
    return quotes.assign(used=quotes.index.isin(_fullest_curves(quotes)))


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


def count_feeds(
    connection: sa.Connection, institution: str, first: date | None, last: date | None
) -> int:
    """How many combinations of source, currency and clause compete over these dates."""
    feeds = sa.select(
        cds_quotes.c.source, cds_quotes.c.currency, sa.func.left(cds_quotes.c.doc_clause, 2)
    ).where(
        cds_quotes.c.institution == institution,
        within(cds_quotes.c.date, first, last),
        known(cds_quotes),
    )
    return len(connection.execute(feeds.distinct()).all())


def step_dates(
    connection: sa.Connection, institution: str, origin: date | None, steps: int
) -> date | None:
    """The date so many quoted days after `origin` (before, if negative); open past the end."""
    if origin is None:
        return None
    furthest: list[date] = []
    for tier in ("senior", "subordinated"):
        which = {"institution": institution, "tier": tier, "origin": origin}
        furthest += connection.scalars(_days_beyond(steps), which).all()[-1:]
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
def _days_beyond(steps: int) -> sa.Select[Any]:
    day, origin = cds_quotes.c.date, sa.bindparam("origin", type_=sa.Date)
    beyond, order = (day > origin, day.asc()) if steps > 0 else (day < origin, day.desc())
    quoted = sa.select(day).filter_by(
        institution=sa.bindparam("institution"), tier=sa.bindparam("tier")
    )
    return quoted.where(beyond, known(cds_quotes)).distinct().order_by(order).limit(abs(steps))


def _fullest_curves(quotes: pd.DataFrame) -> pd.Index:
    """Per day and tier, the one source, currency and restructuring clause with the most tenors.

    XR and XR14 are one clause. A quote that states none joins its source's fullest. The later
    import wins a tie, between curves and between two quotes of a tenor.
    """
    if all(quotes[name].nunique() <= 1 for name in ("source", "currency", "doc_clause")):
        return quotes.index
    quotes = quotes.assign(clause=quotes["doc_clause"].str[:2])
    stated = quotes[quotes["clause"] != ""]
    fullest = _rank_curves(stated).drop_duplicates(_FEED, keep="last")[[*_FEED, "clause"]]
    inherited = quotes[_FEED].merge(fullest, how="left", on=_FEED)["clause"].fillna("")
    quotes["clause"] = quotes["clause"].where(quotes["clause"] != "", inherited)
    winners = _rank_curves(quotes).drop_duplicates(_DAY, keep="last")[[*_FEED, "clause"]]
    chosen = quotes.reset_index().merge(winners).sort_values(["import_id", "doc_clause"])
    return pd.Index(chosen.drop_duplicates([*_DAY, "tenor_months"], keep="last")["index"])


def _rank_curves(quotes: pd.DataFrame) -> pd.DataFrame:
    curves = quotes.groupby([*_FEED, "clause"], as_index=False).agg(
        tenors=("tenor_months", "nunique"), import_id=("import_id", "max")
    )
    return curves.sort_values(["tenors", "import_id", "source"], ascending=[True, True, False])
