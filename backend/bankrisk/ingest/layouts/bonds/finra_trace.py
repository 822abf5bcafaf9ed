"""TRACE trade histories as FINRA's website lists them, with cancellations and corrections."""

import numpy as np
import pandas as pd

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.bonds import cells as bond_cells
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, has_columns

_STATUSES = {"t": "trade", "trade": "trade", "cancel": "cancel", "correction": "correction"}
# The listing has no trade numbers. A cancellation or correction shares these with its trade.
_IDENTITY = ("Time", "Quantity", "Side", "Reporting Party Type", "Contra Party Type")
_KEYS = ["bond", "date", "reference"]


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns("Date", "Time", "Status", "Price", "CUSIP"))
    if not tables:
        return None
    reports = pd.concat([_reports(table) for table in tables], ignore_index=True)
    is_amended = (
        (reports["status"] != "trade").groupby([reports[k] for k in _KEYS]).transform("any")
    )
    amended = [_settle(group) for _, group in reports[is_amended].groupby(_KEYS)]
    trades = pd.concat([reports[~is_amended.astype(bool)], *amended])
    parsed = Parsed()
    standing = bond_cells.cancelled(trades, trades["status"] == "cancel")
    parsed.add("bond_trades", [bond_cells.numbered(standing)])
    if amended:
        counts = reports["status"].value_counts()
        parsed.warnings.append(
            f"{counts.get('cancel', 0):,} cancellations and {counts.get('correction', 0):,} "
            "corrections were applied."
        )
    return parsed


def _reports(table: Table) -> pd.DataFrame:
    prices = bond_cells.prices(table, "Price")
    table.reject(table.text("Price") == "", "Price", "is not a price")
    first, *rest = (table.text(column) for column in _IDENTITY)
    return table.good_rows(
        bond=bond_cells.bond_ids(table, "CUSIP"),
        date=table.dates("Date", "mdy"),
        source="trace",
        reference=first.str.cat(rest, sep=" "),
        settlement=table.dates("Settlement", "mdy", optional=True),
        price=prices,
        # TRACE's own yield is to the worst call, so only the price is used.
        yield_to_maturity=np.nan,
        status=table.terms("Status", lambda t: _STATUSES.get(t.lower()), "T, Cancel or Correction"),
    )


def _settle(reports: pd.DataFrame) -> pd.DataFrame:
    """Of reports that look alike, those that stand, and then the cancellations.

    A cancellation takes out a report at its price. A correction without one replaces a trade.
    """
    trades, cancels, corrections = (
        list(reports.index[reports["status"] == status])
        for status in ("trade", "cancel", "correction")
    )
    for cancel in cancels:
        same = [row for row in trades if reports["price"][row] == reports["price"][cancel]]
        if same:
            trades.remove(same[0])
    replaced = max(len(corrections) - len(cancels), 0)
    return reports.loc[[*corrections, *trades[replaced:], *cancels]]


LAYOUT = Layout("finra_trace", "bonds", "FINRA TRACE trades", _read)
