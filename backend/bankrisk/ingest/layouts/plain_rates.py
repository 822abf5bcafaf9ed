"""The plain layout of riskless rates: a row per date, currency and tenor."""

from bankrisk.ingest import terms
from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.rate_cells import percent_rates
from bankrisk.ingest.table import find_tables, has_columns

_COLUMNS = ("date", "currency", "tenor", "rate_pct")


def _kind(text: str) -> str | None:
    return text.lower() if text.lower() in ("par", "zero") else None


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns(*_COLUMNS))
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        rates = table.good_rows(
            date=table.dates("date"),
            currency=table.terms("currency", terms.currency, "a currency such as EUR"),
            tenor_years=table.terms("tenor", terms.tenor_years, "a tenor such as 3M or 10Y"),
            kind=table.terms("kind", _kind, "par or zero", "par"),
            source="plain",
            rate=percent_rates(table, "rate_pct"),
        )
        if blanks := rates["rate"].isna().sum():
            parsed.warnings.append(f"{blanks:,} rows have no rate and were left out.")
        parsed.add("rates", [rates.dropna(subset="rate")])
        parsed.ignored_columns(table.unread_headers())
    return parsed


LAYOUT = Layout("plain_rates", "rates", "plain rates", _read, _COLUMNS)
