"""The ECB's euro area yield curves in a row per series and day, as its data service sends them."""

import pandas as pd

from bankrisk.ingest.cells import terms
from bankrisk.ingest.cells.labels import describe
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.rates.cells import percent_rates
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, has_columns

_SYNONYMS = {"key": "serieskey", "date": "timeperiod", "rate_pct": "obsvalue"}


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns(*_SYNONYMS), _SYNONYMS)
    keys = {key for table in tables for key in table.text("key").unique()}
    # A period without data comes as a header alone.
    if not tables or (keys and not any(key.startswith("YC.") for key in keys)):
        return None
    parsed = Parsed()
    parsed.add("rates", [_rates(table, parsed) for table in tables])
    return parsed


def _rates(table: Table, parsed: Parsed) -> pd.DataFrame:
    labels = {key: describe(key) for key in table.text("key").unique()}
    curves = {key: label for key, label in labels.items() if label.vendor and label.tenor}
    others = ~table.text("key").isin(list(curves))
    if len(others) and others.all():
        table.document.refuse("it has no spot rate or par yield, whose keys end in SR_5Y or PY_5Y.")
    if others.any():
        parsed.warnings.append(
            f"{others.sum():,} rows of forward rates or parameters were left out."
        )
        table.drop_rows(others.to_numpy())
    keys = table.text("key")
    rates = table.good_rows(
        date=table.dates("date"),
        currency="EUR",
        tenor_years=keys.map({k: terms.tenor_years(c.tenor or "") for k, c in curves.items()}),
        kind=keys.map({key: curve.kind for key, curve in curves.items()}),
        source=keys.map({key: curve.vendor for key, curve in curves.items()}),
        rate=percent_rates(table, "rate_pct"),
    )
    return rates.dropna(subset="rate")


LAYOUT = Layout("ecb", "rates", "ECB yield curves", _read, in_parts=True)
