"""The plain layout of bond trades: a row per trade, with a price or a yield."""

import numpy as np
import pandas as pd

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.bonds import cells as bond_cells
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, has_columns

_STATUSES = {"trade": "trade", "cancel": "cancel", "cancelled": "cancel"}


def _is_header(cells: list[str]) -> bool:
    return any(has_columns("date", "bond", quote)(cells) for quote in ("price", "yield_pct"))


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header)
    if not tables:
        return None
    parsed = Parsed()
    trades = pd.concat([_trades(table) for table in tables], ignore_index=True)
    unnamed = trades["reference"] == ""
    parsed.add("bond_trades", [trades[~unnamed], bond_cells.numbered(trades[unnamed])])
    parsed.ignored_columns([header for table in tables for header in table.unread_headers()])
    return parsed


def _trades(table: Table) -> pd.DataFrame:
    prices, yields = bond_cells.prices(table, "price"), bond_cells.yields(table, "yield_pct")
    cancels = table.terms("status", lambda t: _STATUSES.get(t.lower()), "trade or cancel", "trade")
    cancels, references = cancels == "cancel", table.text("trade_id")
    blank = (table.text("price") == "") & (table.text("yield_pct") == "")
    table.reject(blank & ~cancels, None, "has neither a price nor a yield")
    table.reject(cancels & (references == ""), "status", "needs the trade_id of the trade")
    trades = table.good_rows(
        bond=bond_cells.bond_ids(table, "bond"),
        date=table.dates("date"),
        source="plain",
        reference=references,
        settlement=table.dates("settlement", optional=True),
        price=prices,
        yield_to_maturity=yields,
        cancel=cancels,
    )
    # A trade and its cancellation may share a file.
    keys = ["bond", "date", "reference"]
    withdrawn = trades.groupby(keys)["cancel"].transform("any").to_numpy(np.bool_)
    return bond_cells.cancelled(trades, withdrawn)[~withdrawn | trades["cancel"]]


LAYOUT = Layout("plain_bond_trades", "bonds", "plain bond trades", _read, ("date", "bond", "price"))
