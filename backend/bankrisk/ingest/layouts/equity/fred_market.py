"""Market series from FRED: a column of dates, then a column per series id."""

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.series_cells import MARKET, checked_series, observations
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import find_tables, header_key

_SERIES = {
    "SP500": ("market_index", 1.0),
    "VIXCLS": ("vix", 1.0),
    "TEDRATE": ("ted_spread", 0.01),
    "INDPRO": ("industrial_production", 1.0),
}


def _is_header(cells: list[str]) -> bool:
    dated = cells[0] == "DATE" or header_key(cells[0]) == "observationdate"
    return dated and any(cell in _SERIES for cell in cells)


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        keys = {"institution": MARKET, "date": table.dates(0, usual_order="mdy"), "source": "fred"}
        for code, (series, scale) in _SERIES.items():
            if table.has(code):
                values = checked_series(table, code, series, table.numbers(code) * scale)
                parsed.add("observations", [observations(table, series, values, **keys)])
        parsed.ignored_columns(table.unread_headers(), f"not one of {', '.join(_SERIES)}")
    return parsed


LAYOUT = Layout("fred_market", "market", f"FRED series ({', '.join(_SERIES)})", _read)
