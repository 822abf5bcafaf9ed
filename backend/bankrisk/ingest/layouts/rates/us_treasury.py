"""The US Treasury's daily par yield curve: Date, then 1 Mo ... 30 Yr, in percent."""

import re

from bankrisk.ingest.cells import terms
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.rates.cells import percent_rates
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.surroundings import Surroundings
from bankrisk.ingest.tables.table import Table, find_tables, header_key

_TENOR = re.compile(r"[\d.]+ (mo|month|yr)", re.I)
_ALWAYS_PUBLISHED = {"3 mo", "6 mo", "1 yr", "2 yr", "3 yr", "5 yr", "7 yr", "10 yr"}


def _is_header(cells: list[str]) -> bool:
    """The Treasury's own spelling and tenors. CDS curves have a 4 Yr, or no long bond."""
    others = {cell.lower() for cell in cells if cell and header_key(cell) != "date"}
    return (
        "date" in map(header_key, cells)
        and others > _ALWAYS_PUBLISHED
        and bool(others & {"20 yr", "30 yr"})
        and not others & {"4 yr", "15 yr"}
        and all(_TENOR.fullmatch(cell) and terms.tenor_years(cell) for cell in others)
    )


def _is_something_else(table: Table) -> bool:
    options, around = table.document.options, Surroundings(table)
    currency = options.filled.get("currency") or around.peek("currency") or "USD"
    return bool(options.institution) or around.peek("topic") == "cds" or currency.upper() != "USD"


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header)
    if not tables or any(map(_is_something_else, tables)):
        return None
    parsed = Parsed()
    for table in tables:
        shared = {"date": table.dates("date", usual_order="mdy"), "currency": "USD", "kind": "par"}
        columns = [
            table.rows(
                **shared,
                source="us-treasury",
                tenor_years=terms.tenor_years(header),
                rate=percent_rates(table, position),
            )
            for position, header in enumerate(table.headers)
            if _TENOR.fullmatch(header)
        ]
        parsed.add("rates", [column.dropna(subset=["date", "rate"]) for column in columns])
    return parsed


LAYOUT = Layout("us_treasury", "rates", "US Treasury par yields", _read)
