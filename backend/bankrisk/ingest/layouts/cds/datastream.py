"""Datastream downloads: dates down, and a column per series whose name describes the contract.

For instance "EXAMPLE BANK AG SNR MM14 5Y E - CDS PREM. MID", in basis points.
"""

import re
from collections import Counter
from dataclasses import dataclass

import pandas as pd

from bankrisk.ingest.cells import numbers, terms, units
from bankrisk.ingest.document import Document
from bankrisk.ingest.layouts.cds.cells import BP, add_vendor_quotes, checked_spreads
from bankrisk.ingest.parsed import InstitutionFacts, Layout, Parsed, some
from bankrisk.ingest.tables import grid_headers
from bankrisk.ingest.tables.long_rows import long_rows
from bankrisk.ingest.tables.table import Table, find_tables, header_key
from bankrisk.names import name_key, name_problem

_SERIES = re.compile(
    rf"(?P<name>.+?) (?P<tier>{terms.NON_PREFERRED}|SNR|SEN|SUB) "
    r"(?:(?P<clause>(?:CR|MR|MM|XR)(?:14)?)(?:14)? )?"
    r"(?:(?P<early_currency>[A-Z]{3}) )?(?P<tenor>\d+ ?(?:M|YR?)) ?(?:CDS ?)?"
    r"\(?(?P<currency>[A-Z]{3}|[$€£¥EY]|SF)?\)? ?(?P<discontinued>DISC)?\.? ?"
    r"(?P<datatype>- ?CDS PREM\.? MID)?",
    re.I,
)
_METADATA_ROWS = ("", "code", "currency", "start", "end", "frequency")
# In a code such as "EXB5$AM(SM)" three characters name the entity and the fourth the tenor.
_CODE = re.compile(r"(?P<entity>\S{3})[0-9A-C]\S{3}(\(SM\))?")


@dataclass(frozen=True)
class _Series:
    name: str
    tier: str
    doc_clause: str
    tenor_months: int
    currency: str
    discontinued: bool


def _series(header: str, currency: str = "") -> _Series | None:
    """`currency` is that of the row under the header, for a name that has none."""
    match = _SERIES.fullmatch(" ".join(header.split()))
    if not match or name_problem(match["name"]):
        return None
    months = terms.cds_tenor_months(match["tenor"])
    own = (match["currency"] or match["early_currency"] or "").upper()
    currency = terms.currency_or_symbol(own or currency) or own
    # A request for the default datatype gives the bare name, which only its symbol marks.
    if not months or not currency or not (match["datatype"] or 0 < len(own) < 3):
        return None
    return _Series(
        name=match["name"],
        tier=terms.tier(match["tier"]) or "senior",
        doc_clause=(match["clause"] or "").upper(),
        tenor_months=months,
        currency=currency,
        discontinued=bool(match["discontinued"]),
    )


def firm_named_in(text: str) -> str | None:
    """The firm, if the text is the name of a Datastream CDS series."""
    series = _series(text, "$")
    return series.name if series else None


def _read(document: Document) -> Parsed | None:
    tables = find_tables(document, lambda cells: any(map(firm_named_in, cells)))
    if not (tables := [table for table in tables if _described(table)]):
        return None
    parsed = Parsed()
    units.note(document, "spreads", "bp")
    first_spellings: dict[tuple[str, str], str] = {}
    repeated: list[str] = []
    columns = [column for table in tables for column in _columns(table, first_spellings, repeated)]
    if repeated:
        parsed.warnings.append(
            "Two series describe the same contract, so the second is kept under the source "
            f"datastream-2 and used only on days when it is fuller: {some(repeated)}."
        )
    add_vendor_quotes(parsed, columns)
    unread = [header for table in tables for header in table.unread_headers()]
    parsed.ignored_columns(unread, "not a CDS mid spread with a tier, tenor and currency")
    for name in first_spellings.values():
        parsed.institutions[name] = InstitutionFacts(kind="nonbank")
    return parsed


def _described(table: Table) -> dict[int, _Series]:
    rows = (cells for cells in table.sheet.top.values() if "currency" in map(header_key, cells[:2]))
    pairs = zip(table.headers, next(rows, [""] * len(table.headers)), strict=True)
    return {n: series for n, pair in enumerate(pairs) if (series := _series(*pair))}


def _columns(
    table: Table, first_spellings: dict[tuple[str, str], str], repeated: list[str]
) -> list[pd.DataFrame]:
    described = _described(table)
    # Several downloads pasted side by side each bring their own column of dates.
    below = [cells for number, cells in table.sheet.top.items() if number > table.header_row]
    named = (n for n, text in enumerate(table.headers) if header_key(text) in ("name", "date"))
    starts = sorted({*named, *grid_headers.date_columns(table.headers, below)})
    date_columns = {n: max((start for start in starts if start < n), default=0) for n in described}
    labels = table.text(min(date_columns.values())).map(header_key)
    codes = table.body[labels == "code"].to_numpy().tolist()
    table.drop_rows(labels.isin(_METADATA_ROWS).cummin().to_numpy())
    dates = {
        start: _dates(table, start, [n for n in described if date_columns[n] == start])
        for start in set(date_columns.values())
    }

    contracts, spreads = {}, {}
    seen: Counter[tuple[int, _Series]] = Counter()
    for position, series in described.items():
        # Datastream cuts names to fit, so one firm can be spelt two ways; its code joins them.
        code = _CODE.fullmatch(codes[0][position]) if codes else None
        key = name_key(series.name).removeprefix("the ")
        identity = (code["entity"], key[:4]) if code else ("", key)
        spreads[position] = checked_spreads(table, position, table.numbers(position) * BP)
        source = "datastream-discontinued" if series.discontinued else "datastream"
        seen[date_columns[position], series] += 1
        if (copy := seen[date_columns[position], series]) > 1:
            source = f"{source}-{copy}"
            repeated.append(series.name)
        contracts[position] = {
            "institution": first_spellings.setdefault(identity, series.name),
            "tenor_months": series.tenor_months,
            "tier": series.tier,
            "currency": series.currency,
            "doc_clause": series.doc_clause,
            "source": source,
        }
    return [
        long_rows(
            table.rows(date=days),
            [(contracts[n], spreads[n]) for n in described if date_columns[n] == column],
            "spread",
        )
        for column, days in dates.items()
    ]


def _dates(table: Table, column: int, series: list[int]) -> pd.Series:
    """A download may end before the one beside it does."""
    undated = table.body[table.body[column] == ""]
    empty = undated.index[undated[series].apply(numbers.is_missing).all(axis=1)]
    block = table.renamed(table.columns)
    block.drop_rows(table.body.index.isin(empty))
    return block.dates(column).reindex(table.body.index)


LAYOUT = Layout("datastream", "cds", "Datastream CDS workbooks", _read)
