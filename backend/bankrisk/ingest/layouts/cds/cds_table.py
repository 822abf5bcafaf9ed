"""CDS spreads in a table of any other shape, with Bloomberg's and Refinitiv's series among them."""

from typing import Any

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import terms, units
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.cds import grids
from bankrisk.ingest.layouts.cds.cells import add_vendor_quotes, checked_spreads
from bankrisk.ingest.parsed import Layout, Parsed, some
from bankrisk.ingest.tables.grid_topics import quote_columns, topic_of
from bankrisk.ingest.tables.long_rows import long_rows
from bankrisk.ingest.tables.quote_grids import QuoteGrid, Series, find_grids

_SATURDAY = 5


def _read(document: Document) -> Parsed | None:
    found = [(grid, quote_columns(grid)) for grid in find_grids(document)]
    found = [(grid, columns) for grid, columns in found if topic_of(grid, columns) == "cds"]
    if not found:
        return None
    document.tables[:] = [grid.table for grid, _ in found]
    parsed = Parsed()
    add_vendor_quotes(parsed, [_quotes(grid, columns, parsed) for grid, columns in found])
    unread = [header for grid, _ in found for header in grid.table.unread_headers()]
    parsed.ignored_columns(unread, "not a CDS mid spread")
    return parsed


def _quotes(grid: QuoteGrid, columns: list[Series], parsed: Parsed) -> pd.DataFrame:
    table, labels = grid.table, [series.label for series in columns]
    if grid.surroundings.peek("topic") == "other" and not table.document.options.kind:
        table.document.refuse(
            "the title or name speaks of something other than mid spreads, such as upfronts or "
            "probabilities. If these are CDS spreads, pass --kind cds."
        )
    keys = grids.contract_terms(grid)
    if not all(label.name for label in labels):
        keys["institution"] = grids.row_institutions(grid, parsed)
    if not all(label.tenor for label in labels):
        keys["tenor_months"] = grids.row_tenors(grid)
    rows = table.good_rows(**keys, source=grid.surroundings.peek("vendor") or "plain")
    kept = table.body.index.isin(rows.index)
    stated = [(series.position, grid.stated_unit(series.label)) for series in columns]
    spreads = [
        checked_spreads(table, series.position, values)[kept]
        for series, values in zip(
            columns, units.as_decimals(table, stated, units.SPREADS), strict=True
        )
    ]
    empty = (s for s, values in zip(columns, spreads, strict=True) if np.isnan(values).all())
    if headers := [table.headers[series.position] for series in empty]:
        parsed.warnings.append(f"Columns without a quote: {some(headers)}.")
    facts = [_facts(grid, series) for series in columns]
    quotes = long_rows(rows, list(zip(facts, spreads, strict=True)), "spread")
    return _without_filled_weekends(quotes, parsed)


def _facts(grid: QuoteGrid, series: Series) -> dict[str, Any]:
    label, table = series.label, grid.table
    months = terms.cds_tenor_months(label.tenor or "")
    if label.tenor and not months:
        where = table.place(table.header_row, series.position)
        table.document.refuse(f"{where}: a CDS tenor is a whole number of quarters.")
    return {
        "date": series.date,
        "institution": label.name,
        "tenor_months": months,
        "tier": label.tier,
        "currency": label.currency,
        "doc_clause": label.doc_clause,
        "source": label.vendor,
    }


def _without_filled_weekends(quotes: pd.DataFrame, parsed: Parsed) -> pd.DataFrame:
    """A download of all calendar days repeats Friday's quote, which would look stale."""
    weekend = quotes["date"].dt.day_of_week >= _SATURDAY
    if not weekend.any():
        return quotes
    contracts = quotes.sort_values("date").groupby(["institution", "tenor_months", "tier"])
    moves = contracts[["date", "spread"]].diff().reindex(quotes.index)
    filled = weekend & (moves["date"] == pd.Timedelta(days=1)) & (moves["spread"] == 0)
    if filled.any():
        parsed.warnings.append(
            f"{filled.sum():,} weekend quotes repeat Friday's and were left out."
        )
    return quotes[~filled]


LAYOUT = Layout("cds_table", "cds", "tables of CDS spreads", _read, order=5, in_parts=True)
