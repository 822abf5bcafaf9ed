"""Finding the header of a dated table from where its dates are."""

import re
from itertools import pairwise

from bankrisk.ingest.cells import terms
from bankrisk.ingest.cells.labels import describe
from bankrisk.ingest.document import Document
from bankrisk.ingest.formats.sheets import Sheet
from bankrisk.ingest.tables.headers import Synonyms, header_key, translated
from bankrisk.ingest.tables.row_kinds import is_about_series, is_date, is_number

TENOR_COLUMNS = ("tenor", "tenor_years", "tenor_months")
_ROWS_TO_FIRST_DATE = 4
_YEAR = re.compile(r"(19|20)[0-9]{2}")
_Rows = list[list[str]]


def find_header(
    document: Document, sheet: Sheet, synonyms: Synonyms
) -> tuple[int, list[str]] | None:
    """The first row that stands over dates or holds them, or else one of names and tenors."""
    rows = list(sheet.top.items())
    plain = [(number, cells) for number, cells in rows if not is_about_series(cells)]
    undated = None
    for number, cells in rows:
        following = [row for n, row in plain if n > number][:_ROWS_TO_FIRST_DATE]
        if sum(map(bool, cells)) < 1 + bool(cells[0]):
            continue
        if tenors := _numbered_tenors(cells, following):
            return number, tenors
        if any(map(is_number, cells)) and not _years_across(cells):
            continue
        names = translated(cells, document.options.mapped, synonyms)
        keys = list(map(header_key, names))
        if across := dates_across(cells):
            # A title may hold a date too.
            is_corner = not cells[0] and any(
                is_number(row[across[0]]) and not is_date(row[0]) for row in following[:1]
            )
            if len(across) > 1 or {"institution", "tenor", "series"} & set(keys) or is_corner:
                return number, names
        elif "date" in keys:
            if any(is_date(row[keys.index("date")], serial=True) for row in following):
                return number, _with_dates(names, following, keys.index("date"))
        elif following and (first := _leading_date(following[0])) is not None:
            if is_date(cells[first]):
                break
            return number, _with_dates(names, following, first)
        elif not undated and {"institution", "tenor"} & set(keys) and _names_quotes(names):
            undated = number, names
    return undated


def dates_across(cells: list[str]) -> list[int]:
    """The positions of a row's dates, if they follow its other cells."""
    filled = [n for n, cell in enumerate(cells) if cell]
    if not filled or not is_date(cells[filled[-1]]):
        return _years_across(cells)
    dated = [n for n in filled if is_date(cells[n])]
    return dated if dated[0] > 0 and dated == filled[-len(dated) :] else []


def date_columns(headers: list[str], rows: _Rows) -> list[int]:
    """Where the downloads that are pasted side by side each have their dates."""

    def holds_dates(position: int, header: str) -> bool:
        if not re.fullmatch(r"|name|dates?\d*|unnamed\d+", header_key(header)):
            return False
        return any(is_date(row[position], serial=True) for row in rows)

    return [n for n, header in enumerate(headers) if holds_dates(n, header)]


def _years_across(cells: list[str]) -> list[int]:
    """Numbers are years only if all of them run one after another."""
    found = [n for n, cell in enumerate(cells) if is_number(cell)]
    if len(found) < 2 or not found[0] or not all(_YEAR.fullmatch(cells[n]) for n in found):
        return []
    steps = {int(cells[b]) - int(cells[a]) for a, b in pairwise(found)}
    return found if steps in ({1}, {-1}) and not any(map(is_date, cells)) else []


def _with_dates(names: list[str], following: _Rows, first: int) -> list[str]:
    later = (n for n in date_columns(names, following) if n > first + 1 and any(names[n + 1 :]))
    dated = {first, *later}
    return ["date" if n in dated else name for n, name in enumerate(names)]


def _leading_date(cells: list[str]) -> int | None:
    first = next(n for n, cell in enumerate(cells) if cell)
    return first if is_date(cells[first]) else None


def _numbered_tenors(cells: list[str], following: _Rows) -> list[str] | None:
    """A row such as "years:, 0.5, 1, 1.5" over dates, with its numbers spelt as tenors."""
    words = re.findall(r"[^\W\d_]+", cells[0].lower())
    units = [word for word in words if len(word) > 1 and terms.tenor_years(f"1{word}")]
    numbers = [cell.replace(",", ".") for cell in cells[1:]]
    if not (units and following and is_date(following[0][0])) or re.search(r"\d", cells[0]):
        return None
    if not all(re.fullmatch(r"(\d{1,3}(\.\d+)?)?", number) for number in numbers):
        return None
    return ["date", *(number and f"{round(float(number), 4):g} {units[0]}" for number in numbers)]


def _names_quotes(names: list[str]) -> bool:
    return any(label.tenor or label.topic in ("cds", "rates") for label in map(describe, names))
