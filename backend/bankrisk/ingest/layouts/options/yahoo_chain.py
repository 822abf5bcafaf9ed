"""One share's option chain as fetched from Yahoo Finance, in JSON."""

import math
from datetime import UTC, datetime, timedelta
from typing import Any

import pandas as pd

from bankrisk.ingest.cells import dates
from bankrisk.ingest.document import Document
from bankrisk.ingest.formats.sheets import Sheet
from bankrisk.ingest.layouts.options import cells as option_cells
from bankrisk.ingest.layouts.options.us_trading_days import in_new_york, session_quoted
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed
from bankrisk.ingest.tables.table import Table

_CONTRACT = option_cells.ContractColumns(expiry="expiration", right="side")
_FIELDS = ("symbol", "expiration", "side", "strike", "bid", "ask", "last", "volume", "openInterest")
_FIRST_YEAR = 1990


def _read(document: Document) -> Parsed | None:
    chain = _chain(document)
    if chain is None:
        return None
    ticker = chain.get("symbol") or document.options.institution
    if not isinstance(ticker, str):
        document.refuse("the chain has no 'symbol'. Add one, or pass --institution.")
    fetched = _fetch_time(document, chain.get("updated"))
    session, spot = session_quoted(fetched), chain.get("underlyingPrice")
    table = _table(document, chain["quotes"])
    contracts = option_cells.contracts(table, _CONTRACT)
    # Yahoo goes on listing contracts for a while after they expire.
    expired = (contracts["expiry"] < pd.Timestamp(session)).to_numpy()
    table.drop_rows(expired)
    rows = option_cells.option_rows(
        table,
        contracts[~expired],
        institution=ticker,
        date=pd.Timestamp(session),
        source="yahoo",
        snapshot=f"{fetched.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}",
        bid=table.numbers("bid"),
        ask=table.numbers("ask"),
        last=table.numbers("last"),
        volume=option_cells.counts(table, "volume"),
        open_interest=option_cells.counts(table, "openInterest"),
        spot=float(spot) if isinstance(spot, int | float) and 0 < spot < 1e12 else math.nan,
    )
    parsed = Parsed(institutions={ticker: InstitutionFacts(kind="nonbank")} if len(rows) else {})
    if session != fetched.date():
        parsed.warnings.append(
            f"Fetched on {fetched:%a %Y-%m-%d at %H:%M} New York time, with the market shut: "
            f"stored as the quotes of {session}."
        )
    option_cells.add_option_quotes(parsed, rows)
    return parsed


def _chain(document: Document) -> dict[str, Any] | None:
    chain = document.json
    if not isinstance(chain, dict) or "quotes" not in chain:
        return None
    if not {"symbol", "updated", "underlyingPrice"} & chain.keys():
        return None
    if not isinstance(chain.get("quotes"), list):
        document.refuse("this JSON has no list of 'quotes', so it is not a Yahoo option chain.")
    first = next(iter(chain["quotes"]), None)
    return (
        None
        if isinstance(first, dict) and not first.keys() & {"strike", "expiration", "symbol"}
        else dict(chain)
    )


def _fetch_time(document: Document, text: Any) -> datetime:
    try:
        fetched = in_new_york(datetime.fromisoformat(text))
    except (TypeError, ValueError, OverflowError):
        fetched = None
    # A bare date would be read as midnight, and so as the session before.
    if fetched is None or ":" not in text or fetched.year < _FIRST_YEAR:
        document.refuse("'updated' is not a time such as 2026-07-14T15:53:00-04:00.")
    if fetched.date() > dates.today() + timedelta(days=1):
        document.refuse(f"'updated' is {fetched:%Y-%m-%d}, which is in the future.")
    return fetched


def _table(document: Document, quotes: list[Any]) -> Table:
    """The quotes as cells, so that they get a table's checks. Row 1 is the first quote."""
    if not quotes:
        document.refuse("the chain has no quotes.")
    if not all(isinstance(quote, dict) for quote in quotes):
        document.refuse("'quotes' holds something other than quotes.")
    cells = [["" if q.get(name) is None else str(q[name]) for name in _FIELDS] for q in quotes]
    return Table(document, Sheet("quotes", pd.DataFrame([list(_FIELDS), *cells], dtype="str")), 0)


LAYOUT = Layout("yahoo_chain", "options", "Yahoo option chains (JSON)", _read, order=-1)
