"""Which contract each row of a table of CDS quotes is about."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from bankrisk.ingest.cells import terms
from bankrisk.ingest.layouts.cds.cells import recoveries
from bankrisk.ingest.parsed import InstitutionFacts, Parsed, some
from bankrisk.ingest.tables.quote_grids import QuoteGrid
from bankrisk.ingest.tables.table import Table

A_TENOR = "a tenor such as 6M or 5Y"
_NOT_READ = {"tier": ("SECDOM", "JRSUBUT2", "PREFT1"), "tenor": ("SPOT", "0M")}


def contract_terms(grid: QuoteGrid) -> dict[str, Any]:
    return {
        "date": grid.dates(),
        "tier": _tiers(grid),
        "currency": grid.terms("currency", terms.currency, "a currency such as EUR", "USD"),
        "doc_clause": grid.terms("doc_clause", terms.doc_clause, "CR, MR, MM or XR (or XR14)", ""),
        "recovery": recoveries(grid.table, "recovery"),
    }


def without_other_contracts(table: Table, parsed: Parsed) -> None:
    """Markit also quotes secured and junior debt, and the contract that is about to mature."""
    for column, words in _NOT_READ.items():
        if table.position(column) is None:
            continue
        texts = table.text(column)
        if found := [text for text in texts.unique() if text.upper() in words]:
            others = texts.isin(found)
            parsed.warnings.append(
                f"{others.sum():,} rows of other {column}s were left out: {some(found)}."
            )
            table.drop_rows(others.to_numpy())


def _tiers(grid: QuoteGrid) -> Any:
    expected = "senior, senior non-preferred or subordinated"
    if not grid.table.has("tier") and (position := grid.column_of(terms.tier)) is not None:
        return grid.table.terms(position, terms.tier, expected, "senior")
    return grid.terms("tier", terms.tier, expected, "senior")


def row_tenors(grid: QuoteGrid, headers: Sequence[str] = ()) -> Any:
    """`headers` are those of the columns that need one."""
    tenors = grid.tenors(terms.cds_tenor_months, A_TENOR)
    if tenors is None:
        whose = f" for {some(list(map(repr, headers)), 3)}" if any(headers) else ""
        grid.table.document.refuse(
            f"the file has no column tenor, and no header, title or name gives one{whose}. "
            "Pass --fill tenor=5Y, or whichever it is."
        )
    return tenors


def row_institutions(grid: QuoteGrid, parsed: Parsed) -> pd.Series | str:
    table, document = grid.table, grid.table.document
    labels = grid.row_labels()
    if labels is not None and any(label.name for label in labels):
        names = labels.map(lambda label: label.name or "")
        table.reject(names == "", None, "names no institution")
        return names
    if table.has("institution") and labels is None:
        return table.names("institution")
    # Sheets side by side are named for what tells them apart. A lone name may be anything.
    sheets = {t.sheet.name for t in document.tables}
    of_sheet = grid.surroundings.places["the sheet's name"].name
    if of_sheet and len(sheets) > 1:
        return str(of_sheet)
    if document.options.institution:
        return document.options.institution
    coded = (label.name for label in grid.surroundings.places.values() if label.vendor)
    if name := next(coded, None):
        return name
    for place, label in grid.surroundings.places.items():
        if label.name and (label.name.isupper() or label.topic or label.tenor):
            document.settled["institution"] = f"{label.name}, from {place}"
            parsed.institutions[label.name] = InstitutionFacts(guessed_from=place)
            return label.name
    grid.refuse_without_institution()
