"""Option quotes with a row per contract: the plain layout, and whatever comes close to it."""

import re
from functools import partial

from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.options import cells as option_cells
from bankrisk.ingest.layouts.options import columns
from bankrisk.ingest.layouts.options import tables as option_tables
from bankrisk.ingest.layouts.options.banners import take_banners
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.problems import UnrecognisedError
from bankrisk.ingest.tables.headers import translated
from bankrisk.ingest.tables.table import find_tables, has_columns, header_rows

_COLUMNS = ("date", "institution", "expiry", "strike", "right", "bid", "ask")
_BID = re.compile(r"(?i)bid|geld|achat|compra|denaro")
_WAYS_TO_NAME_A_CONTRACT = (("strike",), ("date", "symbol"), ("option_symbol",))


def _is_header(document: Document, cells: list[str]) -> bool:
    if not any(map(_BID.search, cells)):
        return False
    names = columns.plain_names(cells)
    is_named = any(has_columns(*way)(names) for way in _WAYS_TO_NAME_A_CONTRACT)
    return has_columns("bid", "ask")(names) and (is_named or columns.mentions_contracts(document))


def _refuse_contracts_without_quotes(document: Document) -> None:
    """A later layout would take their prices for a share's or their symbols for banks."""
    for _, number, cells in header_rows(document):
        if any("strike" in cell.lower() for cell in cells):
            names = columns.plain_names(translated(cells, document.options.mapped, {}))
            missing = [name for name in ("bid", "ask") if not has_columns(name)(names)]
            if missing and any(has_columns("strike", term)(names) for term in ("expiry", "right")):
                document.refuse(
                    f"the header in row {number} is that of option quotes, but has no column "
                    f"{' or '.join(missing)}. Last and settlement prices cannot stand in for them.",
                    UnrecognisedError,
                )


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, partial(_is_header, document))
    if not tables:
        _refuse_contracts_without_quotes(document)
        return None
    parsed = Parsed()
    for found in tables:
        table = columns.identified(found)
        banners = take_banners(table, table.position("ask") or 0)
        table.drop_subheaders()
        rows = option_tables.quotes(table, option_tables.contracts_of(table, banners))
        option_cells.add_option_quotes(parsed, rows)
        parsed.ignored_columns(table.unread_headers())
    return parsed


# It comes after the vendors' layouts, whose headers it would take for synonyms.
LAYOUT = Layout(
    "plain_options", "options", "plain option quotes", _read, _COLUMNS, order=1, in_parts=True
)
