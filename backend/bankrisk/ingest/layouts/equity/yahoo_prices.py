"""Yahoo Finance price histories. Only the file's name says whose they are: JPM.csv, ^GSPC.csv."""

import re
from pathlib import PurePath

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.equity.splits import splits_between
from bankrisk.ingest.layouts.series_cells import MARKET, checked_series, observations
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import find_tables, has_columns

_TICKER = re.compile(r"(?P<ticker>\^?[A-Z0-9]*[A-Z][A-Z0-9.-]{0,11})( \(\d+\))?")
_SHARE_INDICES = "^GSPC ^SPX ^STOXX ^STOXX50E ^FTSE ^GDAXI ^FCHI ^SSMI ^N225 ^GSPTSE ^AXJO"
_INDICES = dict.fromkeys(_SHARE_INDICES.split(), "market_index") | {"^VIX": "vix"}


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns("date", "open", "high", "low", "close", "adj close"))
    if not tables:
        return None
    institution, series = _subject(document)
    parsed = Parsed()
    for table in tables:
        # Adj Close is restated at every dividend, so that two downloads of it do not join up. It
        # only shows the splits, for which older downloads' Close does not allow.
        closes = checked_series(table, "close", series, table.numbers("close"))
        keys = {"institution": institution, "date": table.dates("date"), "source": "yahoo"}
        parsed.add("observations", [observations(table, series, closes, **keys)])
        if series == "share_price":
            splits = splits_between(keys["date"], closes, table.numbers("adj close"))
            parsed.add("observations", [observations(table, "split", splits, **keys)])
    return parsed


def _subject(document: Document) -> tuple[str, str]:
    """The institution and the series that the prices are."""
    match = _TICKER.fullmatch(PurePath(document.name).stem)
    ticker = document.options.institution or (match["ticker"] if match else "")
    if not ticker:
        document.refuse(
            "a Yahoo price file does not say whose prices it holds. Pass --institution, or name "
            "the file after the ticker (JPM.csv, ^GSPC.csv)."
        )
    if not ticker.startswith("^"):
        return ticker, "share_price"
    if ticker not in _INDICES:
        document.refuse(
            f"{ticker} is not one of the indices {', '.join(_INDICES)}. To use it as the market "
            "index, import the columns date,market_index."
        )
    return MARKET, _INDICES[ticker]


LAYOUT = Layout("yahoo_prices", "equity", "Yahoo price histories", _read)
