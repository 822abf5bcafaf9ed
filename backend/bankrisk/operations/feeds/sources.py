"""Each public source as a list of files, the newest first. A file is one import."""

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import partial
from typing import Any

import pandas as pd

from bankrisk.ingest.layouts.accounts.failures import FAILURE_FIELDS
from bankrisk.ingest.layouts.accounts.fdic import FINANCIAL_FIELDS, INSTITUTION_FIELDS
from bankrisk.operations.feeds.requesting import FetchError, Requester

_PAGE = 10_000
# A quarter arrives about 50 days after its end, and the last eight may be amended.
_QUARTER_SOONEST, _QUARTER_LATEST = timedelta(days=30), timedelta(days=75)
_AMENDED_FOR = timedelta(days=2 * 365 + 75)
_RATES_LATEST, _RATES_REVISED_FOR = timedelta(days=7), timedelta(days=35)
_ECB_TENORS = "+".join(f"SR_{t}" for t in ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y"))
_ECB_CURVE = f"/data/YC/B.U2.EUR.4F.G_N_A.SV_C_YM.{_ECB_TENORS}"


@dataclass(frozen=True)
class Piece:
    """`read` gives None when there are no rows, which is a fault from the day it is `due`.

    Once read on or after the day that it `settles`, it is not asked for again.
    """

    file_name: str
    read: Callable[[], bytes | None]
    due: date = date.max
    settles: date = date.max


@dataclass(frozen=True)
class Order:
    """`last_success` is when the last fetch that went through began."""

    requester: Requester
    since: date
    today: date
    last_success: datetime | None
    api_key: str | None


@dataclass(frozen=True)
class Source:
    id: str
    name: str
    description: str
    earliest: date
    pieces: Callable[[Order], Iterator[Piece]]


def _periods(frequency: str, first: date, last: date) -> Iterator[tuple[pd.Period, date, date]]:
    for period in reversed(pd.period_range(first, last, freq=frequency)):
        yield period, period.start_time.date(), period.end_time.date()


def _fdic(order: Order) -> Iterator[Piece]:
    """The register comes first, so that banks arrive under their names and groups."""
    register = partial(_fdic_table, order, "institutions", INSTITUTION_FIELDS)
    yield Piece("fdic-institutions.csv", register, due=date.min)
    yield Piece("fdic-failures.csv", partial(_fdic_failures, order))
    fields = ("CERT", "REPDTE", *FINANCIAL_FIELDS)
    for quarter, _, end in _periods("Q", order.since, order.today):
        if end + _QUARTER_SOONEST <= order.today:
            read = partial(_fdic_table, order, "financials", fields, filters=f"REPDTE:{end:%Y%m%d}")
            yield Piece(f"fdic-{quarter}.csv", read, end + _QUARTER_LATEST, end + _AMENDED_FOR)


def _fdic_table(order: Order, table: str, fields: Sequence[str], **query: str) -> bytes | None:
    return _as_csv(_fdic_records(order, table, fields, **query), fields)


def _fdic_failures(order: Order) -> bytes | None:
    """Thousands of failures since 1934 would bury the calendar."""
    records = _fdic_records(order, "failures", FAILURE_FIELDS)
    days = pd.to_datetime([r.get("FAILDATE") for r in records], format="mixed", errors="coerce")
    is_older = days < pd.Timestamp(order.since)
    return _as_csv([r for r, old in zip(records, is_older, strict=True) if not old], FAILURE_FIELDS)


def _fdic_records(
    order: Order, table: str, fields: Sequence[str], **query: str
) -> list[dict[str, Any]]:
    """All pages or none: a group's lead bank can be told only from the whole register."""
    query |= {"fields": ",".join(fields), "sort_by": "CERT", "sort_order": "ASC", "format": "json"}
    query |= {"api_key": order.api_key} if order.api_key else {}
    records: list[dict[str, Any]] = []
    totals = set()
    while True:
        paging = {"limit": _PAGE, "offset": len(records)}
        total, page = order.requester.json(f"/{table}", query | paging, _page)
        totals.add(total)
        records += page
        if len(totals) > 1 or (not page and len(records) < total):
            raise FetchError(f"The FDIC's {table} changed while they were being read.")
        if len(records) >= total:
            return records


def _page(reply: Any) -> tuple[int, list[dict[str, Any]]]:
    return int(reply["meta"]["total"]), [dict(row["data"]) for row in reply["data"]]


def _as_csv(records: list[dict[str, Any]], fields: Sequence[str]) -> bytes | None:
    text = io.StringIO()
    writer = csv.DictWriter(text, fields, extrasaction="ignore", lineterminator="\n")
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue().encode(errors="replace") if records else None


def _treasury(order: Order) -> Iterator[Piece]:
    for month, start, end in _periods("M", order.since, order.today):
        query = {"type": "daily_treasury_yield_curve", "field_tdr_date_value_month": f"{end:%Y%m}"}
        path = f"/daily-treasury-rates.csv/all/{end:%Y%m}"
        read = partial(order.requester.csv, path, query | {"page": "", "_format": "csv"})
        yield Piece(
            f"us-treasury-{month}.csv", read, start + _RATES_LATEST, end + _RATES_REVISED_FOR
        )


def _ecb(order: Order) -> Iterator[Piece]:
    def read(first: date, last: date, **query: str) -> bytes | None:
        span = {"startPeriod": first.isoformat(), "endPeriod": last.isoformat()}
        return order.requester.csv(
            _ECB_CURVE, {"format": "csvdata", "detail": "dataonly"} | span | query
        )

    for year, start, end in _periods("Y", order.since, order.today):
        whole = partial(read, start, end)
        yield Piece(f"ecb-{year}.csv", whole, start + _RATES_LATEST, end + _RATES_REVISED_FOR)
    settled = date((order.today - _RATES_REVISED_FOR).year - 1, 12, 31)
    if order.last_success and order.since <= settled:
        # The overlap gives a revision that one reply left out several more chances.
        after = (order.last_success - _RATES_LATEST).isoformat(timespec="seconds")
        first = order.since.replace(month=1, day=1)
        yield Piece("ecb-revisions.csv", partial(read, first, settled, updatedAfter=after))


SOURCES = {
    source.id: source
    for source in (
        Source(
            "fdic", "FDIC", "Every US bank's accounts, name and failure", date(1992, 1, 1), _fdic
        ),
        Source("treasury", "US Treasury", "Dollar par yields", date(1990, 1, 1), _treasury),
        Source("ecb", "ECB", "Euro AAA spot rates. Source: ECB statistics", date(2004, 9, 6), _ecb),
    )
}
