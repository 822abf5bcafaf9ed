"""Telling a user why a file fits no layout, and what would make it fit."""

from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import Layout, some
from bankrisk.ingest.tables.headers import COMMON, header_key, translated
from bankrisk.ingest.tables.table import header_rows


def likely_header(document: Document) -> list[str]:
    """The top row with the most cells of words."""

    def words(cells: list[str]) -> int:
        return sum(any(letter.isalpha() for letter in cell) for cell in cells)

    rows = (cells for _, _, cells in header_rows(document))
    return [cell for cell in max(rows, key=words, default=[]) if cell]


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
            if missing and found > 1 and found / len(layout.columns) > best_share:
                best_share = found / len(layout.columns)
                closest = (
                    f"the header in row {number} is close to the layout of {layout.title} "
                    f"({','.join(layout.columns)}), but has no column {' or '.join(missing)}. "
                    f"Pass --map {missing[0]}=HEADER if one of its columns holds it."
                )
    kinds = ", ".join(sorted({layout.kind for layout in candidates}))
    headers = [header[:40] for header in likely_header(document)]
    return closest or (
        f"the layout is not one of those known for {kinds}. Say what its columns "
        f"({some(headers, 8)!r}) hold with --map, such as --map date=HEADER."
    )
