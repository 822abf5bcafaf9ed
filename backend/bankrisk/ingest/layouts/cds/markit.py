"""Markit composites: a row per date and contract, with the tenors in Spread6m ... Spread30y."""

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import terms, units
from bankrisk.ingest.cells.vocabulary import KEYS
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.cds import grids
from bankrisk.ingest.layouts.cds.cells import (
    add_vendor_quotes,
    checked_spreads,
    par_quotes,
    recoveries,
)
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed
from bankrisk.ingest.tables.table import Table, find_tables, has_columns, header_key

# As a decimal this is 2,000 bp: a whole file wider than that is more likely in another unit.
_TYPICAL_DECIMAL_LIMIT = 0.2


def _tenor_columns(cells: list[str]) -> dict[int, int]:
    keys = enumerate(map(header_key, cells))
    spreads = {n: key.removeprefix("spread") for n, key in keys if key.startswith("spread")}
    return {n: months for n, text in spreads.items() if (months := terms.cds_tenor_months(text))}


def _is_header(cells: list[str]) -> bool:
    return has_columns("date", "ticker")(cells) and bool(_tenor_columns(cells))


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, _is_header, {"recovery": KEYS["recovery"]})
    if not tables:
        return None
    parsed = Parsed()
    for table in tables:
        grids.without_other_contracts(table, parsed)
        add_vendor_quotes(parsed, _quotes(table))
        parsed.institutions |= _institutions(table)
    return parsed


def _quotes(table: Table) -> list[pd.DataFrame]:
    contracts = table.good_rows(
        institution=table.names("ticker"),
        date=table.dates("date"),
        tier=table.terms("tier", terms.tier, "SNRFOR, SNRLAC or SUBLT2", "senior"),
        currency=table.terms("ccy", terms.currency, "a currency such as EUR", "USD"),
        doc_clause=table.terms("docclause", terms.doc_clause, "a clause such as XR14", ""),
        recovery=recoveries(table, "recovery"),
        source="markit",
    ).drop(columns=["sheet", "row"])
    tenors = _tenor_columns(table.headers)
    values = np.column_stack([table.numbers(position) for position in tenors])
    in_percent = np.column_stack([table.percent_signs(position) for position in tenors])
    values *= np.where(in_percent, 0.01, _unit(table, values[~in_percent]))
    return [
        par_quotes(
            table, **contracts, tenor_months=months, spread=checked_spreads(table, position, column)
        )
        for (position, months), column in zip(tenors.items(), values.T, strict=True)
    ]


def _unit(table: Table, bare: np.ndarray) -> float:
    """Markit writes a spread as 1.10% or as 0.011."""
    bare, unit = bare[bare > 0], table.document.options.unit
    if len(bare) and not unit and np.median(bare) > _TYPICAL_DECIMAL_LIMIT:
        table.document.refuse(
            f"spreads such as {np.median(bare):g} have no % sign and are too wide for decimals. "
            "Pass --unit bp, percent or decimal."
        )
    unit = (unit or "decimal") if len(bare) else "percent"
    units.note(table.document, "spreads", unit)
    return units.SCALES[unit]


def _institutions(table: Table) -> dict[str, InstitutionFacts]:
    described = table.good_rows(ticker=table.text("ticker"), name=table.text("shortname"))
    latest = described.drop_duplicates("ticker", keep="last")
    return {row.ticker: InstitutionFacts(name=row.name or None) for row in latest.itertuples()}


LAYOUT = Layout("markit", "cds", "Markit composites", _read, in_parts=True)
