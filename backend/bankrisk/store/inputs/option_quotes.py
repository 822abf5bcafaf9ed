"""Reading option quotes, and choosing the one snapshot that stands for each day."""

from collections.abc import Iterator
from datetime import date, datetime

import pandas as pd
import sqlalchemy as sa

from bankrisk.store.postgres.bulk import read_frame
from bankrisk.store.tables.options import option_quotes
from bankrisk.store.vintages import known, within

_quotes = option_quotes.c
_SNAPSHOT = ["date", "source", "snapshot"]
_DAYS = sa.type_coerce(_quotes.expiry - _quotes.date, sa.Integer)
# Weekly contracts come and go between two fetches, and say nothing of default.
_LONG_DATED_DAYS = 120
_NEARLY_AS_FULL = 0.8
_DAYS_A_BATCH = 100


def snapshots(
    connection: sa.Connection,
    institution: str,
    first: date | None = None,
    last: date | None = None,
    as_of: datetime | None = None,
) -> pd.DataFrame:
    """A row per day, source and fetch time, in date order; `used` marks the one of each day.

    That is the latest of those nearly as full as the fullest, counting long-dated contracts with
    a bid and an ask. So the close beats the morning, and a fetch zeroed overnight beats nothing.
    An end-of-day file counts as the latest, and the later import wins a tie.
    """
    two_sided = sa.and_(_quotes.bid > 0, _quotes.ask >= _quotes.bid, _DAYS >= _LONG_DATED_DAYS)
    query = sa.select(
        *_quotes[*_SNAPSHOT],
        sa.func.count().label("quotes"),
        sa.func.count().filter(two_sided).label("two_sided"),
        sa.func.max(_quotes.import_id).label("import_id"),
        sa.func.percentile_disc(0.5).within_group(_quotes.spot).cast(sa.Double).label("spot"),
        sa.func.max(_quotes.dividend_yield).label("dividend_yield"),
        sa.func.mode().within_group(_quotes.currency).label("currency"),
        sa.func.bool_or(_quotes.american, type_=sa.Boolean).label("american"),
    ).where(_of(institution, first, last, as_of))
    found = read_frame(connection, query.group_by(*_quotes[*_SNAPSHOT]))
    fullest = found.groupby("date")["two_sided"].transform("max")
    ranked = found.assign(
        sound=found["two_sided"] >= _NEARLY_AS_FULL * fullest, closing=found["snapshot"] == ""
    ).sort_values(["date", "sound", "closing", "snapshot", "import_id", "source"])
    return found.loc[ranked.index].assign(used=~ranked.duplicated("date", keep="last"))


def chains(
    connection: sa.Connection, institution: str, wanted: pd.DataFrame, days: tuple[int, int]
) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Batches of the `wanted` snapshots, each with its quotes that are `days` from expiry.

    A long history has millions of quotes, so they are never all in memory. They come in date order.
    """
    names = ("strike", "is_call", "bid", "ask", "open_interest", "standard")
    query = sa.select(*_quotes[*_SNAPSHOT, *names], _DAYS.label("days")).where(_DAYS.between(*days))
    query = query.order_by(*_quotes[*option_quotes.info["keys"]])
    for start in range(0, len(wanted), _DAYS_A_BATCH):
        batch = wanted.iloc[start : start + _DAYS_A_BATCH]
        span = _of(institution, batch["date"].min().date(), batch["date"].max().date(), None)
        yield batch, read_frame(connection, query.where(span)).merge(batch[_SNAPSHOT])


def read_day(
    connection: sa.Connection, institution: str, day: date, as_of: datetime | None = None
) -> pd.DataFrame:
    """Every snapshot's quotes; `used` marks those of the one that stands for the day."""
    columns = [c for c in _quotes if c.name not in ("institution", "superseded_by")]
    query = sa.select(*columns).where(_of(institution, day, day, as_of))
    quotes = read_frame(connection, query.order_by(*_quotes[*option_quotes.info["keys"]]))
    return quotes.merge(snapshots(connection, institution, day, day, as_of)[[*_SNAPSHOT, "used"]])


def last_date(connection: sa.Connection, institution: str) -> date | None:
    query = sa.select(_quotes.date).where(_of(institution, None, None, None))
    return connection.scalar(query.order_by(_quotes.date.desc()).limit(1))


def _of(
    institution: str, first: date | None, last: date | None, as_of: datetime | None
) -> sa.ColumnElement[bool]:
    return sa.and_(
        _quotes.institution == institution,
        within(_quotes.date, first, last),
        known(option_quotes, as_of),
    )
