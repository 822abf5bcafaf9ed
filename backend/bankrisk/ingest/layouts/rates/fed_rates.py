"""US Treasury rates by the series codes of FRED and of the Federal Reserve's H.15, in percent."""

import re

from bankrisk.ingest.cells import terms
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.rates.cells import percent_rates
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.long_rows import long_rows
from bankrisk.ingest.tables.table import Table, find_tables, header_key
from bankrisk.quant.arrays import Floats
from bankrisk.quant.rounding import tidy

_CONSTANT_MATURITY = re.compile(
    r"DGS(?P<count>\d+)(?P<months>MO)?|RIFLGFC(?:(?P<h15_months>M)|Y)(?P<h15_count>\d\d)_N\.B"
)
# By code, the tenor and the days to maturity.
_BILLS = {"DTB4WK": ("1M", 28), "DTB3": ("3M", 91), "DTB6": ("6M", 182)}


def _tenor(code: str) -> float | None:
    if code in _BILLS:
        return terms.tenor_years(_BILLS[code][0])
    if not (match := _CONSTANT_MATURITY.fullmatch(code)):
        return None
    unit = "M" if match["months"] or match["h15_months"] else "Y"
    return terms.tenor_years((match["count"] or match["h15_count"]) + unit)


def _is_header(cells: list[str]) -> bool:
    dated = header_key(cells[0]) in ("", "date", "observationdate", "timeperiod")
    return dated and any(_tenor(cell.upper()) for cell in cells)


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        codes = {n: text.upper() for n, text in enumerate(table.headers) if _tenor(text.upper())}
        columns = [
            (
                {"tenor_years": _tenor(code), "source": "fed-bills" if code in _BILLS else "fed"},
                _yields(table, position, code),
            )
            for position, code in codes.items()
        ]
        rows = table.rows(date=table.dates(0, usual_order="mdy"), currency="USD", kind="par")
        parsed.add("rates", [long_rows(rows, columns, "rate")])
        parsed.ignored_columns(table.unread_headers(), "not a Treasury yield or bill rate")
        if _BILLS.keys() & set(codes.values()):
            parsed.warnings.append(
                "Bills are quoted at a discount; they are stored as bond-equivalent yields."
            )
    return parsed


def _yields(table: Table, position: int, code: str) -> Floats:
    """A bill's discount rate d over t days is the yield 365 d / (360 − d t)."""
    rates = percent_rates(table, position)
    return tidy(365 * rates / (360 - rates * _BILLS[code][1])) if code in _BILLS else rates


LAYOUT = Layout("fed_rates", "rates", "FRED and H.15 Treasury rates", _read)
