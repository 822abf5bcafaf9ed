"""Finding the header of a table of quotes from where its dates are."""

import re

from bankrisk.ingest.cells import dates
from bankrisk.ingest.cells.labels import describe
from bankrisk.ingest.document import Document
from bankrisk.ingest.formats.sheets import Sheet
from bankrisk.ingest.tables.headers import COMMON, header_key, translated

KEY_SYNONYMS = {
    **COMMON,
    "tenor": "term maturity tenorlabel laufzeit",
    "tenor_years": "tenoryrs tenory maturityyears termyears years",
    "tenor_months": "tenorm maturitymonths termmonths months",
    "tier": "seniority rank debttier",
    "doc_clause": "clause restructuring restructuringclause restructuringtype",
    "recovery": "recoveryrate recoverypct recoveryratepct assumedrecovery realrecovery",
    "kind": "ratetype curvetype",
    "unit": "units",
}
TENOR_COLUMNS = ("tenor", "tenor_years", "tenor_months")
_NUMBER = re.compile(r"[-+]?[\d.,' ]+%?")
_ROWS_TO_FIRST_DATE = 4


def find_header(document: Document, sheet: Sheet) -> tuple[int, list[str]] | None:
    """The first row that stands over dates or holds them, or else one of names and tenors."""
    rows = list(sheet.top.items())
    named = [translated(cells, document.options.mapped, KEY_SYNONYMS) for _, cells in rows]
    below = [[cells for _, cells in rows[n + 1 :][:_ROWS_TO_FIRST_DATE]] for n in range(len(rows))]
    undated = None
    for (number, cells), names, following in zip(rows, named, below, strict=True):
        keys = list(map(header_key, names))
        if sum(map(bool, cells)) < 1 + bool(cells[0]) or any(map(_is_number, cells)):
            continue
        # Bonds and options have tenors too.
        if {"isin", "cusip", "strike"} & set(keys):
            return None
        if across := dates_across(cells):
            if len(across) > 1 or {"institution", "tenor"} & set(keys):
                return number, names
        elif "date" in keys:
            if any(_is_date(row[keys.index("date")], serial=True) for row in following):
                return number, names
        elif following and _is_date(following[0][0]):
            if _is_date(cells[0]):
                break
            return number, ["date", *names[1:]]
        elif not undated and {"institution", "tenor"} & set(keys) and _names_quotes(names):
            undated = number, names
    return undated


def _names_quotes(names: list[str]) -> bool:
    return any(label.tenor or label.topic in ("cds", "rates") for label in map(describe, names))


def dates_across(cells: list[str]) -> list[int]:
    """The positions of a row's dates, if they follow its other cells."""
    filled = [n for n, cell in enumerate(cells) if cell]
    if not filled or not _is_date(cells[filled[-1]]):
        return []
    dated = [n for n in filled if _is_date(cells[n])]
    return dated if dated[0] > 0 and dated == filled[-len(dated) :] else []


def _is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and not _is_date(text)


def _is_date(text: str, *, serial: bool = False) -> bool:
    is_serial = text.partition(".")[0].isdigit() and len(text.partition(".")[0]) == 5
    return (serial or not is_serial) and any(dates.parse_date(text, o) for o in ("dmy", "mdy"))
