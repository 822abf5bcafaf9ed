"""Rates in a row per series and day, as central banks' data services send them.

The series is known by its code, in whichever column that stands.
"""

import pandas as pd

from bankrisk.ingest.cells import codes, terms
from bankrisk.ingest.cells.vocabulary import COMMON
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.rates.cells import percent_rates
from bankrisk.ingest.parsed import Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, has_columns

_SYNONYMS = {"date": COMMON["date"], "rate_pct": "obsvalue value"}
# The ECB's key may come only in its pieces.
_ECB_PIECES = ("instrument_fm", "provider_fm_id", "data_type_fm")


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, has_columns(*_SYNONYMS), _SYNONYMS)
    found = [(table, keys) for table in tables if (keys := _keys(table)) is not None]
    if not found:
        return None
    parsed = Parsed()
    parsed.add("rates", [_rates(table, keys, parsed) for table, keys in found])
    return parsed


def _keys(table: Table) -> pd.Series | None:
    # A period without data comes as a header alone.
    if table.body.empty:
        return table.text("key") if table.has("key") else None
    for position, cell in enumerate(table.body.iloc[0]):
        if (facts := codes.facts_in(cell)) and facts["topic"] != "cds":
            return table.text(position)
    if table.has(_ECB_PIECES[-1]):
        issuers, model, measure = map(table.text, _ECB_PIECES)
        keys = "." + issuers.replace("", "G_N_A") + "." + model.replace("", "SV_C_YM")
        keys += "." + measure
        return keys if any(codes.facts_in(key) for key in keys.unique()) else None
    return None


def _rates(table: Table, keys: pd.Series, parsed: Parsed) -> pd.DataFrame:
    facts = {key: codes.facts_in(key) or {} for key in keys.unique()}
    curves = {key: each for key, each in facts.items() if each.get("topic") == "rates"}
    others = ~keys.isin([key for key, each in curves.items() if "tenor" in each])
    if len(others) and others.all():
        table.document.refuse("it has no spot rate or par yield, but forward rates or parameters.")
    if others.any():
        parsed.warnings.append(
            f"{others.sum():,} rows of other series, such as forward rates, were left out."
        )
        table.drop_rows(others.to_numpy())

    def column(fact: str) -> pd.Series:
        return keys[~others].map({key: each.get(fact) for key, each in curves.items()})

    tenors = column("tenor")
    rates = table.good_rows(
        date=table.dates("date"),
        currency=column("currency"),
        tenor_years=tenors.map({tenor: terms.tenor_years(tenor) for tenor in tenors.unique()}),
        kind=column("kind"),
        source=column("vendor"),
        rate=percent_rates(table, "rate_pct"),
    )
    return rates.dropna(subset="rate")


LAYOUT = Layout("keyed_rates", "rates", "rates by series code", _read, in_parts=True)
