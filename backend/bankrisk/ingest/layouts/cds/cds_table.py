"""CDS spreads in a table of any other shape, with Bloomberg's and Refinitiv's series among them."""

from typing import Any

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import terms, units
from bankrisk.ingest.cells.labels import Label
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.cds import grids
from bankrisk.ingest.layouts.cds.cells import add_vendor_quotes, checked_spreads
from bankrisk.ingest.parsed import Layout, Parsed, some
from bankrisk.ingest.tables.grid_topics import is_about_shares, quote_columns, topic_of
from bankrisk.ingest.tables.long_rows import long_rows
from bankrisk.ingest.tables.quote_grids import QuoteGrid, Series, find_grids

_SATURDAY = 5


def _read(document: Document) -> Parsed | None:
    found = [(grid, quote_columns(grid, "cds")) for grid in find_grids(document)]
    found = [(grid, columns) for grid, columns in found if topic_of(grid, columns) == "cds"]
    if not found:
        return None
    document.tables[:] = [grid.table for grid, _ in found]
    parsed = Parsed()
    add_vendor_quotes(parsed, [_quotes(grid, columns, parsed) for grid, columns in found])
    unread = [header for grid, _ in found for header in grid.unread_headers().values()]
    parsed.ignored_columns(unread, "not a CDS mid spread")
    return parsed


def _quotes(grid: QuoteGrid, columns: list[Series], parsed: Parsed) -> pd.DataFrame:
    table, columns = grid.table, _on_quarters(grid, columns)
    labels = [series.label for series in columns]
    _note_if_only_assumed(grid, labels, parsed)
    if grid.surroundings.peek("topic") == "other" and not table.document.options.kind:
        table.document.refuse(
            "the title or name speaks of something other than mid spreads, such as upfronts or "
            "probabilities. If these are CDS spreads, pass --kind cds."
        )
    keys = grids.contract_terms(grid)
    if not all(label.name for label in labels):
        keys["institution"] = grids.row_institutions(grid, parsed)
    if not all(label.tenor for label in labels):
        bare = [table.headers[s.position] for s in columns if not (s.label.tenor or s.date)]
        keys["tenor_months"] = grids.row_tenors(grid, bare)
    grid.drop_overruled(labels)
    coded = None if table.has("institution") else grid.row_code().vendor
    rows = table.good_rows(**keys, source=grid.surroundings.peek("vendor") or coded or "plain")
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
    facts = [_facts(series) for series in columns]
    quotes = long_rows(rows, list(zip(facts, spreads, strict=True)), "spread")
    return _without_filled_weekends(quotes, parsed)


def _note_if_only_assumed(grid: QuoteGrid, labels: list[Label], parsed: Parsed) -> None:
    """Share prices under the names of banks look just like their spreads."""
    rows = grid.row_labels()
    said = [*labels, *grid.surroundings.places.values(), *([] if rows is None else rows.unique())]
    if grid.tenor_position() is not None or any(x.topic == "cds" or x.tenor for x in said):
        return
    parsed.assumed = True
    if is_about_shares(grid):
        parsed.doubts.append("Its name or its columns speak of shares, and nothing in it says CDS.")
    elif not grid.table.document.options.kind:
        parsed.warnings.append(
            "Nothing in the file says CDS: it is read so because a tenor was given. If it holds "
            "something else, withdraw this import."
        )


def _on_quarters(grid: QuoteGrid, columns: list[Series]) -> list[Series]:
    """A column such as 8M belongs to some other table beside the spreads."""
    kept = [s for s in columns if not s.label.tenor or terms.cds_tenor_months(s.label.tenor)]
    if 2 * len(kept) <= len(columns):
        odd = next(series for series in columns if series not in kept)
        where = grid.table.place(grid.table.header_row, odd.position)
        grid.table.document.refuse(f"{where}: a CDS tenor is a whole number of quarters.")
    return kept


def _facts(series: Series) -> dict[str, Any]:
    label = series.label
    return {
        "date": series.date,
        "institution": label.name,
        "tenor_months": terms.cds_tenor_months(label.tenor or ""),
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
