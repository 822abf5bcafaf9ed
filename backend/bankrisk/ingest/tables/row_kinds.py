"""Telling data from the other rows of a table: units, notes on series, totals, a second header."""

import re

from bankrisk.ingest.cells import dates, vocabulary
from bankrisk.ingest.cells.vocabulary import DATE_HEADERS, header_key

MOST_FOOTER_ROWS = 10
_FOOTER = re.compile(
    r"(?i)(grand )?totals?:?|sum|average|highest:.*|[*©`].*"
    r"|(data )?(sources?|notes?|disclaimer|copyright|downloaded|quelle|fuente|fonte)\b.*"
)
_NUMBER = re.compile(r"[-+]?[\d.,' ]+%?")
_QUANTITY = re.compile(r"(?i)[-+−(]?[$€£]? ?[\d.,'’\s]*\d[\d.,]*(e[-+]?\d+)?\)? ?(%|bps?)?")


def is_date(text: str, *, serial: bool = False) -> bool:
    """A year, or a count of days or seconds, counts only if `serial`: it may be an amount."""
    if not any(map(str.isdigit, text)):
        return False
    is_serial = text.partition(".")[0].isdigit() and len(text.partition(".")[0]) in (4, 5, 6, 10)
    is_day = any(dates.parse_date(text, order) for order in ("dmy", "mdy"))
    return (serial or not is_serial) and bool(is_day or dates.period_end(text))


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and not is_date(text)


def is_quantity(text: str) -> bool:
    """A number with any sign, symbol or unit."""
    return bool(_QUANTITY.fullmatch(text))


def is_about_series(cells: list[str]) -> bool:
    """A row such as Code, Unit or Last update, or one that only names the column of dates."""
    first, *rest = filter(None, cells)
    key = header_key(first)
    is_filler = not rest and (key in DATE_HEADERS or first.startswith("#"))
    return is_filler or (first in cells[:2] and bool(vocabulary.ABOUT_SERIES.fullmatch(key)))


def is_subheader(cells: list[str]) -> bool:
    """Units, field names or notes between the header and the data."""
    bare = re.sub(r"(?<![\d.,])0{3}s?\b", "", " ".join(cells))
    if not re.search(r"\d", bare):
        return True
    return is_about_series(cells) and not is_quantity(cells[0]) and not is_date(cells[0])


def is_another_header(cells: list[str], date_cell: str, headers: list[str]) -> bool:
    """Among the data: words over every column, and no date. A row of gaps has the same word."""
    words = [cell for cell in cells if cell and cell != date_cell]
    if not words or any(is_quantity(word) or is_date(word) for word in words):
        return False
    if date_cell:
        return header_key(date_cell) in {*DATE_HEADERS, "name"}
    return len(set(words)) == sum(map(bool, headers)) and min(map(len, words)) > 3


def _is_note(cells: list[str]) -> bool:
    is_sentence = len(cells) == 1 and re.match(r"[^\W\d][^,;|\t]*?( [^\W\d]+){3}", cells[0])
    return bool(is_sentence or _FOOTER.fullmatch(cells[0]))


def footers(last_rows: list[list[str]]) -> list[str]:
    """The first cell of each closing total or note, which fills fewer cells than the data do."""
    last, found = [list(filter(None, row)) for row in last_rows], []
    fullest = max(map(len, last), default=0)
    while last and len(last[-1]) < fullest and _is_note(last[-1]):
        found.append(last.pop()[0])
    return found
