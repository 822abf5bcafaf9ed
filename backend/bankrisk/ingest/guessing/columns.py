"""What each column seems to hold, from its header and its first cells."""

import re
from collections.abc import Callable
from typing import Any

from pydantic import BaseModel, Field

from bankrisk.ingest.cells import fields, terms, vocabulary
from bankrisk.ingest.cells.labels import describe
from bankrisk.ingest.cells.vocabulary import header_key
from bankrisk.ingest.document import Document
from bankrisk.ingest.tables.grid_headers import find_header
from bankrisk.ingest.tables.headers import translated
from bankrisk.ingest.tables.row_kinds import is_date, is_quantity, is_subheader
from bankrisk.ingest.unrecognised import wordiest_row
from bankrisk.quant.slopes import ratings

NUMBERS = "numbers"
_SAMPLES = 3
_GAP = re.compile(r"(?i)|n/?a|nan|null|#.*|[-.]+")
_BY_CELLS: dict[str, Callable[[str], Any]] = {
    "date": is_date,
    NUMBERS: is_quantity,
    "tenor": terms.tenor_years,
    "tier": terms.tier,
    "currency": lambda text: text.lower() in vocabulary.CURRENCIES.split(),
    "doc_clause": terms.doc_clause,
    "bond": re.compile(r"[A-Z]{2}[A-Z0-9]{9}\d|\d{3}[A-Z0-9]{5}\d").fullmatch,
    "right": re.compile(r"(?i)call|put").fullmatch,
    "rating": lambda text: len(text) > 1 and ratings.score(text),
    "institution": lambda text: any(map(str.isalpha, text)),
}
_VALUES = {"cds": "spread", "rates": "rate", "share_price": "share_price"} | {
    series: f"{series}_m" for series in fields.AMOUNTS
}


class ColumnGuess(BaseModel):
    header: str
    samples: list[str]
    holds: str | None = Field(
        description="A plain layout's column, or `numbers` where nothing says of what."
    )
    is_known: bool = Field(False, description="The header is understood without a mapping.")


def guess_columns(document: Document) -> list[ColumnGuess]:
    """Of the first sheet that has dates, or else the one with the most words in a row."""
    found = ((s, find_header(document, s, vocabulary.KEYS)) for s in document.sheets)
    place = next(((sheet, header[0]) for sheet, header in found if header), None)
    if not (place := place or wordiest_row(document)):
        return []
    sheet, number = place
    headers = sheet.top[number]
    rows = [cells for n, cells in sheet.top.items() if n > number]
    rows = [cells for cells in rows if not is_subheader(cells)] or rows
    names = translated(headers, document.options.mapped, vocabulary.KEYS)
    known = {*vocabulary.KEYS, *document.options.mapped}
    keys = {header_key(name): name for name in known}
    guesses, taken = [], {keys[key] for key in map(header_key, names) if key in keys}
    for position, (header, name) in enumerate(zip(headers, names, strict=True)):
        cells = [row[position] for row in rows if not _GAP.fullmatch(row[position])]
        holds = keys.get(header_key(name))
        if not (is_known := holds is not None) and (holds := _holds(header, cells)) in taken:
            holds = None
        if holds and holds != NUMBERS:
            taken.add(holds)
        if header or cells:
            samples = [cell[:40] for cell in list(dict.fromkeys(cells))[:_SAMPLES]]
            guesses.append(
                ColumnGuess(header=header, samples=samples, holds=holds, is_known=is_known)
            )
    return guesses


def _holds(header: str, cells: list[str]) -> str | None:
    def most_are(test: Callable[[str], Any]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in cells) >= max(len(cells), 1)

    holds = next((name for name, test in _BY_CELLS.items() if most_are(test)), None)
    label, field = describe(header), fields.field(header)
    if label.topic == "other" and holds != "rating":
        return None
    if holds != NUMBERS:
        return holds
    if field.series in fields.STORED and not field.name:
        return _VALUES[field.series]
    return NUMBERS if label.tenor else _VALUES.get(label.topic or "", NUMBERS)
