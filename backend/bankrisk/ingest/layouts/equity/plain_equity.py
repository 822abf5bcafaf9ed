"""The plain layout of share prices, balance sheets and EDFs: a row per date and institution."""

import numpy as np

from bankrisk.ingest.cells import fields, money
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.equity import amounts
from bankrisk.ingest.layouts.series_cells import plain_observations, plain_values
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.headers import COMMON, has_date_and_any, header_key
from bankrisk.ingest.tables.quote_grids import QuoteGrid
from bankrisk.ingest.tables.table import Table, find_tables
from bankrisk.quant.arrays import Floats
from bankrisk.quant.rounding import tidy

_COLUMNS = {
    "share_price": ("share_price", 1.0),
    "market_cap_m": ("market_cap", 1.0),
    "assets_m": ("assets", 1.0),
    "book_equity_m": ("book_equity", 1.0),
    "liabilities_m": ("liabilities", 1.0),
    "edf_pct": ("edf", 0.01),
}


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_date_and_any(_COLUMNS), COMMON)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        grid, named = QuoteGrid(table), table.has("institution")
        if not named and not document.options.institution:
            grid.refuse_without_institution()
        frames = plain_observations(
            table,
            _with_liabilities(table, plain_values(table, _COLUMNS | _scales(grid))),
            institution=table.names("institution") if named else document.options.institution,
            date=table.dates("date"),
        )
        parsed.add("observations", frames)
        parsed.ignored_columns(table.unread_headers(), f"not one of {', '.join(_COLUMNS)}")
    return parsed


def _scales(grid: QuoteGrid) -> dict[str, tuple[str, float]]:
    """A header of our own says millions. One that is mapped to it may say otherwise, or nothing."""
    table, units = grid.table, dict[tuple[str, str | None], list[str]]()
    for column, (series, _) in _COLUMNS.items():
        if series in fields.AMOUNTS and (position := table.position(column)) is not None:
            header = table.headers[position]
            stated = fields.money_in(" ".join(grid.under(position))) or (
                "millions"
                if header_key(header) == header_key(column)
                else fields.field(header).money
                or fields.money_in(header)
                or grid.surroundings.money
            )
            units.setdefault((money.group_of(series), stated), []).append(column)
    usual, scales = amounts.vendors_unit(table) or "millions", dict[str, tuple[str, float]]()
    for (group, stated), columns in units.items():
        values = np.concatenate([table.numbers(column) for column in columns])
        scale = money.scale(table.document, group, values, stated, usual)
        scales |= {column: (_COLUMNS[column][0], scale) for column in columns}
    return scales


def _with_liabilities(table: Table, values: dict[str, Floats]) -> dict[str, Floats]:
    """Liabilities that are not stated are assets less book equity."""
    if not {"assets", "book_equity"} <= values.keys():
        return values
    implied = tidy(values["assets"] - values["book_equity"])
    table.reject(implied <= 0, "book_equity_m", "is not less than the assets")
    stated = values.get("liabilities", implied)
    return values | {"liabilities": np.where(np.isnan(stated), implied, stated)}


LAYOUT = Layout(
    "plain_equity",
    "equity",
    "plain share prices and balance sheets",
    _read,
    ("date", "institution", "share_price", "market_cap_m"),
    order=1,
    in_parts=True,
)
