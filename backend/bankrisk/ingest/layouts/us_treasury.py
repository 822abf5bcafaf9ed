"""The US Treasury's daily par yield curve: Date, then 1 Mo ... 30 Yr, in percent."""

import re

from bankrisk.ingest import terms
from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.rate_cells import percent_rates
from bankrisk.ingest.table import find_tables, header_key

_TENOR = re.compile(r"[\d.]+ (mo|month|yr)", re.I)


def _is_header(cells: list[str]) -> bool:
    """The Treasury's own spelling, with bills: a CDS curve headed 1Y, 5Y must not pass as it."""
    others = [cell for cell in cells if cell and header_key(cell) != "date"]
    return (
        "date" in map(header_key, cells)
        and "3 mo" in map(str.lower, others)
        and all(_TENOR.fullmatch(cell) and terms.tenor_years(cell) for cell in others)
    )


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header)
    if not tables:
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
