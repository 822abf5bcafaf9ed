"""Finding the header of a dated table from where its dates are."""

import re
from itertools import pairwise

from bankrisk.ingest.cells import dates, terms
from bankrisk.ingest.cells.labels import describe
from bankrisk.ingest.cells.vocabulary import DATE_HEADERS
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
    plain = [(n, cells) for n, cells in rows if not (is_about_series(cells) or _is_word(cells))]
    undated = None
    for number, cells in rows:
        following = [row for n, row in plain if n > number][:_ROWS_TO_FIRST_DATE]
        if sum(map(bool, cells)) < 1 + bool(cells[0]):
            continue
        if tenors := _numbered_tenors(document, cells, following):
            return number, tenors
        if any(map(is_number, cells)) and not _years_across(cells):
            continue
        names = translated(cells, document.options.mapped, synonyms)
        keys = list(map(header_key, names))
        if across := dates_across(cells):
            if following and _dates_periods(cells, following[0], across):
                continue
            # A title may hold a date too.
            is_corner = not cells[0] and any(
                is_number(row[across[0]]) and not is_date(row[0]) for row in following[:1]
            )
            if len(across) > 1 or {"institution", "tenor", "series"} & set(keys) or is_corner:
                # "Period End Date" names the row, and not the column under it.
                is_row_name = len(across) > 1 and keys[0] == "date"
                return number, ["", *names[1:]] if is_row_name else names
        elif "date" in keys:
            if any(is_date(row[keys.index("date")], serial=True) for row in following):
                return number, _with_dates(names, following, keys.index("date"))
        elif following and (first := _leading_date(following[0])) is not None:
            if is_date(cells[first]):
                break
            return number, _with_dates(names, following, first)
        elif _years_down(following):
            return number, _with_dates(names, following, 0)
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
        key, after = (
            header_key(text) for text in (header, "".join(headers[position + 1 : position + 2]))
        )
        # "JPM Date" belongs to "JPM Close", but "Maturity Date" starts nothing.
        owner = re.sub(r"^dates?|dates?$", "", key)
        if re.fullmatch(r"|name|dates?\d*|unnamed\d+", key) or (owner != key and owner in after):
            return any(is_date(row[position], serial=True) for row in rows)
        return _stands_over_dates(headers, rows, position)

    return [n for n, header in enumerate(headers) if holds_dates(n, header)]


def _stands_over_dates(headers: list[str], rows: _Rows, position: int) -> bool:
    """A formula fills in dates and values side by side, and its owner writes one name over both."""
    if not rows or headers[position + 1 : position + 2] != [""] or not headers[position]:
        return False
    return is_date(rows[0][position]) and is_number(rows[0][position + 1])


def _years_across(cells: list[str]) -> list[int]:
    """Numbers are years only if all of them run one after another."""
    found = [n for n, cell in enumerate(cells) if is_number(cell)]
    if len(found) < 2 or not found[0] or not all(_YEAR.fullmatch(cells[n]) for n in found):
        return []
    steps = {int(cells[b]) - int(cells[a]) for a, b in pairwise(found)}
    return found if steps in ({1}, {-1}) and not any(map(is_date, cells)) else []


def _years_down(rows: _Rows) -> bool:
    return bool(_years_across(["", *(cells[0] for cells in rows)])) and all(
        _YEAR.fullmatch(cells[0]) for cells in rows
    )


def _dates_periods(cells: list[str], below: list[str], across: list[int]) -> bool:
    """Under "FY 2023" may stand the day on which it ended, which need not be in December."""
    are_periods = all(dates.period_end(cells[n]) for n in across)
    return are_periods and all(is_date(below[n]) and not dates.period_end(below[n]) for n in across)


def _is_word(cells: list[str]) -> bool:
    """Such as a section's heading, or an add-in's "Refresh"."""
    return cells[0].isalpha() and not any(cells[1:])


def _with_dates(names: list[str], following: _Rows, first: int) -> list[str]:
    later = [n for n in date_columns(names, following) if n > first + 1]
    moved = {n + 1: names[n] for n in (first, *later) if _stands_over_dates(names, following, n)}
    moved = {n: name for n, name in moved.items() if header_key(name) not in DATE_HEADERS}
    dated = {first, *(n for n in later if any(names[n + 1 :]) or n + 1 in moved)}
    return ["date" if n in dated else moved.get(n, name) for n, name in enumerate(names)]


def _leading_date(cells: list[str]) -> int | None:
    first = next(n for n, cell in enumerate(cells) if cell)
    return first if is_date(cells[first]) else None


def _numbered_tenors(document: Document, cells: list[str], following: _Rows) -> list[str] | None:
    """A row such as "years:, 0.5, 1, 1.5" over dates, with its numbers spelt as tenors."""
    words = re.findall(r"[^\W\d_]+", cells[0].lower())
    units = [word for word in words if len(word) > 1 and terms.tenor_years(f"1{word}")]
    numbers = [cell.replace(",", ".") for cell in cells[1:]]
    if not all(re.fullmatch(r"(\d{1,3}(\.\d+)?)?", number) for number in numbers):
        return None
    if not (following and is_date(following[0][0], serial=True)) or re.search(r"\d", cells[0]):
        return None
    if not units and header_key(cells[0]) in {"", *DATE_HEADERS} and (unit := _unit_of(numbers)):
        units, document.settled["tenors"] = [unit], f"{unit}, by their size"
    if not units:
        return None
    return ["date", *(number and f"{round(float(number), 4):g} {units[0]}" for number in numbers)]


def _unit_of(numbers: list[str]) -> str | None:
    """Of bare tenors, where the longest is one at which curves usually end."""
    tenors = [float(number) for number in numbers if number]
    if len(tenors) < 3 or not all(0 < shorter < longer for shorter, longer in pairwise(tenors)):
        return None
    if tenors[-1] in (10, 15, 20, 25, 30, 40, 50) or tenors[0] in (0.25, 0.5):
        return "years"
    return "months" if tenors[-1] in (60, 120, 180, 240, 360) else None


def _names_quotes(names: list[str]) -> bool:
    return any(label.tenor or label.topic in ("cds", "rates") for label in map(describe, names))
