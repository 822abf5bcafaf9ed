"""Option quotes in a row per date and contract, as the plain layout and yfinance have them."""

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.options import cells as option_cells
from bankrisk.ingest.layouts.options import tables as option_tables
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import find_tables, has_columns

_COLUMNS = ("date", "institution", "expiry", "strike", "right", "bid", "ask")
_WAYS_TO_NAME_A_CONTRACT = (
    ("expiry", "strike", "right"),
    ("date", "symbol"),
    ("strike", "symbol"),
    ("option_symbol",),
)


def _is_header(cells: list[str]) -> bool:
    return any(has_columns("bid", "ask", *way)(cells) for way in _WAYS_TO_NAME_A_CONTRACT)


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header, option_tables.SYNONYMS)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        table.drop_subheaders()
        rows = option_tables.quotes(table, option_tables.contracts_of(table))
        option_cells.add_option_quotes(parsed, rows)
        parsed.ignored_columns(table.unread_headers())
    return parsed


# It comes after the vendors' layouts, whose headers it would take for synonyms.
LAYOUT = Layout(
    "plain_options", "options", "plain option quotes", _read, _COLUMNS, order=1, in_parts=True
)
