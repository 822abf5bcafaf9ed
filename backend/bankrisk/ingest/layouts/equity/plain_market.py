"""The plain layout of market-wide series: a row per date, a column per series."""

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.series_cells import MARKET, plain_observations, plain_values
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.headers import COMMON, has_date_and_any
from bankrisk.ingest.tables.table import find_tables

_COLUMNS = {
    "market_index": ("market_index", 1.0),
    "riskless_rate_pct": ("riskless_rate", 0.01),
    "vix": ("vix", 1.0),
    "ted_spread_bp": ("ted_spread", 1e-4),
    "swap_spread_bp": ("swap_spread", 1e-4),
    "industrial_production": ("industrial_production", 1.0),
}


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_date_and_any(_COLUMNS), COMMON)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        values, dates = plain_values(table, _COLUMNS), table.dates("date")
        frames = plain_observations(table, values, institution=MARKET, date=dates)
        parsed.add("observations", frames)
        parsed.ignored_columns(table.unread_headers(), f"not one of {', '.join(_COLUMNS)}")
    return parsed


LAYOUT = Layout("plain_market", "market", "plain market series", _read, order=2)
