"""Mappings that a user has saved, and finding the one that fits a file."""

from collections.abc import Sequence
from typing import Any

from pydantic import BaseModel, Field

from bankrisk.ingest.document import Document
from bankrisk.ingest.tables.headers import header_key

# Only what describes a layout. An institution, a date or a tenor may differ in the next file.
SAVED_OPTIONS = {"kind", "map", "unit", "money", "date_order", "decimal", "source"}


class SavedMapping(BaseModel):
    name: str
    headers: list[str] = Field(description="It applies to a file with these columns.")
    options: dict[str, Any]

    def fits(self, cells: list[str]) -> bool:
        return _keys(cells) == _keys(self.headers)


def apply_saved(document: Document, saved: Sequence[SavedMapping]) -> SavedMapping | None:
    """Options that the user gives now stand over the saved ones."""
    for mapping in saved:
        if any(mapping.fits(cells) for sheet in document.sheets for cells in sheet.top.values()):
            given = document.options.model_dump(exclude_defaults=True)
            document.options = document.options.model_copy(update=mapping.options | given)
            return mapping
    return None


def _keys(cells: list[str]) -> set[str]:
    return {header_key(cell) for cell in cells if cell}
