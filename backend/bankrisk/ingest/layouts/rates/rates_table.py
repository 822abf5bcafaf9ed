"""Riskless rates in a table of any other shape, such as a column per tenor."""

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.rates.cells import grid_rates
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.grid_topics import quote_columns, topic_of
from bankrisk.ingest.tables.quote_grids import find_grids


def _read(document: Document) -> Parsed | None:
    found = [(grid, quote_columns(grid)) for grid in find_grids(document)]
    topics = [topic_of(grid, columns) for grid, columns in found]
    if "rates" not in topics and "open" in topics:
        document.refuse(
            "nothing says whether this table of tenors holds CDS spreads or interest rates. "
            "Pass --kind cds or rates."
        )
    found = [each for each, topic in zip(found, topics, strict=True) if topic == "rates"]
    if not found:
        return None
    document.tables[:] = [grid.table for grid, _ in found]
    parsed = Parsed()
    parsed.add("rates", [grid_rates(grid, columns)[0] for grid, columns in found])
    parsed.ignored_columns([header for grid, _ in found for header in grid.table.unread_headers()])
    return parsed


LAYOUT = Layout("rates_table", "rates", "tables of rates", _read, order=6, in_parts=True)
