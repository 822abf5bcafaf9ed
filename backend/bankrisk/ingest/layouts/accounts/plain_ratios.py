"""The plain layout of call-report ratios: a row per quarter and institution."""

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.series_cells import plain_observations, plain_values
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import find_tables, has_columns

_RATIOS = {
    "return_on_assets_pct": ("return_on_assets", 0.01),
    "loans_to_assets_pct": ("loans_to_assets", 0.01),
    "nonperforming_loans_pct": ("nonperforming_loans", 0.01),
    "net_charge_offs_pct": ("net_charge_offs", 0.01),
    "assets_to_equity": ("assets_to_equity", 1.0),
}
_COLUMNS = ("date", "institution", *_RATIOS)


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns(*_COLUMNS))
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        values = plain_values(table, _RATIOS | {"total_assets_m": ("reported_assets", 1.0)})
        keys = {"institution": table.names("institution"), "date": table.dates("date")}
        parsed.add("observations", plain_observations(table, values, **keys))
        parsed.ignored_columns(table.unread_headers())
    return parsed


LAYOUT = Layout("plain_ratios", "ratios", "plain call-report ratios", _read, _COLUMNS)
