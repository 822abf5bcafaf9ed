"""Whether a table of tenors holds CDS spreads or interest rates, and in which of its columns."""

from dataclasses import replace

import numpy as np

from bankrisk.ingest.cells import numbers, units
from bankrisk.ingest.cells.labels import describe
from bankrisk.ingest.tables.quote_grids import QuoteGrid, Series

_KINDS = {"cds": "cds", "cds_table": "cds", "rates": "rates", "rates_table": "rates"}


def quote_columns(grid: QuoteGrid) -> list[Series]:
    """The columns that are most plainly quotes: others beside them are ignored."""
    table = grid.table
    found = [series for series in grid.series() if series.label.topic != "other"]
    if grid.across:
        return found
    if coded := [series for series in found if series.label.vendor]:
        return coded
    if table.has("institution"):
        found = [series for series in found if not series.label.name]
    tenored = [series for series in found if series.label.tenor]
    has_tenor = grid.has_tenor_column or grid.surroundings.peek("tenor")
    if has_tenor and 0 < 2 * len(tenored) < len(found):
        # Among the names of firms, 3M is one more.
        return [_as_name(grid, series) if series in tenored else series for series in found]
    found = tenored or found
    found = [series for series in found if series.label.topic == "cds"] or found
    return found if tenored else _named_or_single(found)


def topic_of(grid: QuoteGrid, columns: list[Series]) -> str | None:
    """cds, rates, or open for a curve that could be either. None for any other table."""
    table, options = grid.table, grid.table.document.options
    if not columns:
        return None
    if stated := _KINDS.get((options.kind or "").lower()):
        return stated
    topics = {series.label.topic for series in columns} - {None}
    labels = grid.row_labels()
    rows = [] if labels is None else list(labels)
    topics = topics or {label.topic for label in rows} - {None, "other"}
    around = grid.surroundings.peek("topic")
    has_tenors = grid.has_tenor_column or any(
        label.tenor for label in (*rows, describe(table.sheet.name), *(s.label for s in columns))
    )
    topic = topics.pop() if len(topics) == 1 else around
    if topic == "cds":
        return topic
    if not has_tenors and not (topic == "rates" and grid.surroundings.peek("tenor")):
        return None
    if table.has("institution") and labels is None:
        return "cds" if topic is None and _are_basis_points(grid, columns) else "open"
    if topic:
        return topic if topic == "rates" else None
    if options.institution or table.has("tier") or _are_basis_points(grid, columns):
        return "cds"
    return "rates" if table.has("currency") else "open"


def _as_name(grid: QuoteGrid, series: Series) -> Series:
    name = grid.table.headers[series.position]
    return replace(series, label=replace(series.label, name=name, tenor=None))


def _named_or_single(found: list[Series]) -> list[Series]:
    """Either a column such as Price or Spread holds the quotes, or each name heads its own."""
    bare = [s for s in found if not (s.label.name or s.label.tier or s.label.currency)]
    return ([series for series in bare if series.label.topic] or bare)[:1] or found


def _are_basis_points(grid: QuoteGrid, columns: list[Series]) -> bool:
    """No interest rate in percent is as high."""
    cells = (grid.table.body[series.position].head(200) for series in columns[:20])
    wholes = (texts.str.replace(r"[.,]\d+$", "", regex=True) for texts in cells)
    values = np.concatenate([numbers.parse_numbers(texts, "point") for texts in wholes])
    return bool((values > 0).any()) and units.SPREADS.evident(values[values > 0]) == "bp"
