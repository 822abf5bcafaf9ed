"""Yields or prices by ISIN, such as the holdings of a bond fund: long, or a column per bond."""

import re

import numpy as np
import pandas as pd

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.bonds import cells as bond_cells
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.problems import UnrecognisedError
from bankrisk.ingest.tables.long_rows import long_rows
from bankrisk.ingest.tables.quote_grids import QuoteGrid, find_grids
from bankrisk.ingest.tables.table import Table, find_tables, header_key

_ISIN = re.compile(r"([A-Z]{2}[A-Z0-9]{9}\d)( (Corp|Govt))?")


def _read(document: Document) -> Parsed | None:
    def is_header(cells: list[str]) -> bool:
        """Shares have ISINs and prices too, and a dividend yield."""
        keys = set(map(header_key, cells))
        is_bond = keys & {"coupon", "maturity", "cleanprice"} or document.options.kind
        is_quoted = "yieldtomaturity" in keys or (keys & {"price", "cleanprice"} and is_bond)
        return bool("isin" in keys and is_quoted and "strike" not in keys)

    parsed = Parsed()
    if tables := find_tables(document, is_header, bond_cells.SYNONYMS):
        parsed.add("bond_trades", [valuations(table, parsed) for table in tables])
    elif any(_ISIN.fullmatch(cell) for s in document.sheets for r in s.top.values() for cell in r):
        grids = [grid for grid in find_grids(document) if _is_of_bonds(grid)]
        document.tables[:] = [grid.table for grid in grids]
        parsed.add("bond_trades", [_by_column(grid) for grid in grids])
    return parsed if document.tables else None


def valuations(table: Table, parsed: Parsed) -> pd.DataFrame:
    """The yield where there is one: a price may hold accrued interest without saying so."""
    if not table.has("date"):
        table.document.refuse("the quotes have no column of dates. Pass --date YYYY-MM-DD.")
    prices = yields = np.full(len(table.body), np.nan)
    if table.has("yield_to_maturity"):
        yields = bond_cells.yields(table, "yield_to_maturity", is_stated=False)
    else:
        prices = bond_cells.prices(table, "clean_price" if table.has("clean_price") else "price")
    # A fund also lists its cash, which has no ISIN.
    unusable = np.isnan(yields) & np.isnan(prices) | table.text("isin").isin(["", "-"]).to_numpy()
    if unusable.any():
        parsed.warnings.append(f"{unusable.sum():,} rows have no ISIN or yield and were left out.")
        table.drop_rows(unusable)
    rows = _rows(table, bond=bond_cells.bond_ids(table, "isin"))
    kept = table.body.index.isin(rows.index)
    return rows.assign(price=prices[~unusable][kept], yield_to_maturity=yields[~unusable][kept])


def _is_of_bonds(grid: QuoteGrid) -> bool:
    is_said = grid.surroundings.peek("topic") == "rates" or grid.table.document.options.kind
    return bool(is_said and not grid.across and any(map(_ISIN.fullmatch, grid.table.columns)))


def _by_column(grid: QuoteGrid) -> pd.DataFrame:
    table = grid.table
    bonds = {n: m[1] for n, header in enumerate(table.columns) if (m := _ISIN.fullmatch(header))}
    are_yields = grid.surroundings.peek("topic") == "rates"
    if not are_yields and not grid.surroundings.speak_of_prices:
        cause = "nothing says whether these are yields or prices. Write it in a title above them."
        table.document.refuse(cause, UnrecognisedError)
    rows = _rows(table).assign(price=np.nan, yield_to_maturity=np.nan)
    kept = table.body.index.isin(rows.index)
    columns = [
        (
            {"bond": bond_cells.bond_id(isin)},
            (
                bond_cells.yields(table, n, is_stated=False)
                if are_yields
                else bond_cells.prices(table, n)
            )[kept],
        )
        for n, isin in bonds.items()
    ]
    return long_rows(rows, columns, "yield_to_maturity" if are_yields else "price")


def _rows(table: Table, **more: pd.Series) -> pd.DataFrame:
    days = table.dates("date")
    return table.good_rows(date=days, source="holdings", reference="", settlement=pd.NaT, **more)


# After TRACE and the plain layout, whose trades have identifiers and yields too.
LAYOUT = Layout("bond_yields", "bonds", "bond yields or prices by ISIN", _read, order=1)
