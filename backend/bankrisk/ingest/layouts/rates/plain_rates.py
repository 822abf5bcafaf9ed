"""Riskless rates in a row per date, currency and tenor."""

from bankrisk.ingest.cells.labels import describe
from bankrisk.ingest.cells.vocabulary import KEYS
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.rates.cells import grid_rates
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.grid_headers import TENOR_COLUMNS
from bankrisk.ingest.tables.quote_grids import QuoteGrid, Series
from bankrisk.ingest.tables.table import find_tables, has_columns

_COLUMNS = ("date", "currency", "tenor", "rate_pct")
_SUSPICIOUSLY_LOW = 0.001
_RATES = ("rate_pct", "rate")
_SYNONYMS = {
    **KEYS,
    "rate_pct": "ratepercent rateinpct yieldpct yieldpercent zeroratepct swapratepct parratepct",
    "rate": "yield zerorate swaprate parrate paryield interestrate ratebp ratebps ratedecimal "
    "spotrate rendite zinssatz taux rendement rendimiento tasso rendimento",
}


def _is_header(cells: list[str]) -> bool:
    """A rate with an issuer is a bond's yield, and a rate beside a spread is a CDS quote's."""
    has_rate = any(has_columns(tenor, rate)(cells) for tenor in TENOR_COLUMNS for rate in _RATES)
    is_plain = has_columns(*_COLUMNS)(cells)
    others = any(has_columns(other)(cells) for other in ("institution", "isin", "cusip", "bond"))
    return is_plain or (has_rate and not others)


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header, _SYNONYMS)
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        grid, position = QuoteGrid(table), table.position(next(filter(table.has, _RATES)))
        if position is None:
            document.refuse("the rates themselves cannot be filled in.")
        label = grid.label(position).over(describe(table.headers[position]))
        problems = document.problems.count
        rates, blanks = grid_rates(grid, [Series(position, label)])
        if blanks and document.problems.count == problems:
            parsed.warnings.append(f"{blanks:,} rows have no rate and were left out.")
        if 0 < rates["rate"].abs().max() < _SUSPICIOUSLY_LOW and not document.options.unit:
            parsed.warnings.append(
                "Every rate is under 0.1%. If they are decimals, withdraw this import, correct "
                "the header and import the file again."
            )
        parsed.add("rates", [rates])
        parsed.ignored_columns(table.unread_headers())
    return parsed


LAYOUT = Layout("plain_rates", "rates", "plain rates", _read, _COLUMNS, in_parts=True)
