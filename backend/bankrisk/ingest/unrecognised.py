"""Telling a user why a file fits no layout."""

from bankrisk.ingest.document import Document
from bankrisk.ingest.formats.sheets import Sheet
from bankrisk.ingest.parsed import Layout, some
from bankrisk.ingest.tables.headers import COMMON, header_key, translated
from bankrisk.ingest.tables.table import header_rows


def wordiest_row(document: Document) -> tuple[Sheet, int] | None:
    """The top row with the most cells of words."""

    def words(row: tuple[Sheet, int, list[str]]) -> int:
        return sum(any(letter.isalpha() for letter in cell) for cell in row[2])

    found = max(header_rows(document), key=words, default=None)
    return found and found[:2]


def likely_header(document: Document) -> list[str]:
    place = wordiest_row(document)
    return [cell for cell in place[0].top[place[1]] if cell] if place else []


def check_mapped_headers(document: Document) -> None:
    for column, header in document.options.mapped.items():
        keys = (header_key(cell) for _, _, cells in header_rows(document) for cell in cells)
        if header_key(header) not in keys:
            document.refuse(
                f"--map {column}={header} names a column that is not there. The columns are "
                f"{some(likely_header(document), 20)}."
            )


def reason(document: Document, candidates: list[Layout]) -> str:
    """Name the missing column when a header comes close to a plain layout."""
    if not document.sheets:
        return "the file is empty."
    closest, best_share = None, 0.0
    for _, number, cells in header_rows(document):
        names = [*translated(cells, document.options.mapped, COMMON), *document.options.filled]
        keys = set(map(header_key, names))
        for layout in candidates:
            missing = [name for name in layout.columns if header_key(name) not in keys]
            found = len(layout.columns) - len(missing)
            if missing and found > 2 and found / len(layout.columns) > best_share:
                best_share = found / len(layout.columns)
                closest = (
                    f"the header in row {number} is close to the layout of {layout.title} "
                    f"({','.join(layout.columns)}), but has no column {' or '.join(missing)}."
                )
    kind = document.options.kind
    return closest or f"the layout is not one of those known{f' for {kind}' if kind else ''}."
