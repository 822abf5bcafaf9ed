"""Yahoo Finance price histories. Only the file's name says whose they are: JPM.csv, ^GSPC.csv."""

import re
from pathlib import PurePath

import numpy as np

from bankrisk.ingest.cells import indices
from bankrisk.ingest.cells.vocabulary import COMMON
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.equity.splits import splits_between
from bankrisk.ingest.layouts.series_cells import MARKET, checked_series, observations
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, has_columns

_TICKER = re.compile(r"(?P<ticker>\^?[A-Z0-9]*[A-Z][A-Z0-9.-]{0,11})( \(\d+\))?")
_COLUMNS = ("date", "open", "high", "low", "close", "adj close")
# A table copied from the web page has the headers' tooltips, and rows for dividends and splits.
_SYNONYMS = {
    "close": "closeclosepriceadjustedforsplits",
    "adj close": "adjcloseadjustedclosepriceadjustedforsplitsanddividendandorcapitalgain"
    "distributions",
    "institution": f"ticker symbol tic {COMMON['institution']} stock",
}
_EVENT = r"(?i).*(?:dividend|splits?)"


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns(*_COLUMNS), _SYNONYMS)
    if not tables or any(_names_its_shares(table) for table in tables):
        return None
    institution, series = _subject(document)
    parsed = Parsed()
    for table in tables:
        table.drop_rows(table.body[table.position("open")].str.fullmatch(_EVENT).to_numpy(bool))
        # Adj Close is restated at every dividend, so that two downloads of it do not join up. It
        # only shows the splits, for which older downloads' Close does not allow.
        closes = checked_series(table, "close", series, table.numbers("close"))
        keys = {"institution": institution, "date": table.dates("date"), "source": "yahoo"}
        parsed.add("observations", [observations(table, series, closes, **keys)])
        if series == "share_price":
            splits = splits_between(keys["date"], closes, table.numbers("adj close"))
            if np.isfinite(splits).any():
                parsed.add("observations", [observations(table, "split", splits, **keys)])
    return parsed


def _names_its_shares(table: Table) -> bool:
    """Then the rows say whose they are, and the reader of any dated table takes them."""
    if table.position("institution") is None:
        return False
    is_named = table.document.options.institution or _ticker(table.document)
    return not is_named or table.text("institution").nunique() > 1


def _ticker(document: Document) -> str:
    match = _TICKER.fullmatch(PurePath(document.name).stem)
    return match["ticker"] if match else ""


def _subject(document: Document) -> tuple[str, str]:
    """The institution and the series that the prices are."""
    ticker = document.options.institution or _ticker(document)
    if not ticker:
        document.refuse(
            "a Yahoo price file does not say whose prices it holds. Pass --institution, or name "
            "the file after the ticker (JPM.csv, ^GSPC.csv)."
        )
    if not ticker.startswith("^"):
        return ticker, "share_price"
    if not (series := indices.series_of(ticker)):
        document.refuse(
            f"{ticker} is not one of the indices {', '.join(indices.SERIES)}. To use it as the "
            "market index, import the columns date,market_index."
        )
    return MARKET, series


LAYOUT = Layout("yahoo_prices", "equity", "Yahoo price histories", _read)
