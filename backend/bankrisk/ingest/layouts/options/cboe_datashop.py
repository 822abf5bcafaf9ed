"""Cboe DataShop's end-of-day option quotes.

The quotes of 15:45 are read, not the closing ones: markets are tighter then, and the share price
is of the same moment.
"""

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.options import cells as option_cells
from bankrisk.ingest.layouts.options import tables as option_tables
from bankrisk.ingest.layouts.options.columns import SYNONYMS
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import find_tables, has_columns
from bankrisk.quant.rounding import tidy

_SYNONYMS = {**SYNONYMS, "bid": "bid1545", "ask": "ask1545", "last": "close"}
_COLUMNS = ("institution", "date", "root", "bid", "ask", "underlying_bid_1545")


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns(*_COLUMNS), _SYNONYMS)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        contracts = option_tables.contracts_of(table)
        tickers = table.names("institution").str.removeprefix("^")
        bid, ask = (
            option_cells.share_prices(table, f"underlying_{s}_1545") for s in ("bid", "ask")
        )
        rows = option_tables.quotes(
            table,
            contracts,
            institution=tickers,
            source="cboe-datashop",
            spot=tidy((bid + ask) / 2),
            american=~tickers.isin(option_tables.INDICES),
        )
        option_tables.add_vendor_chain(parsed, rows)
    return parsed


LAYOUT = Layout("cboe_datashop", "options", "Cboe DataShop quotes", _read, in_parts=True)
