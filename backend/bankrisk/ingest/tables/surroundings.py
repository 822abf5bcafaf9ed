"""What a table's titles, sheet and file say that its columns do not."""

import re
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from bankrisk.ingest.cells import fields, vocabulary
from bankrisk.ingest.cells.labels import Label, describe
from bankrisk.ingest.tables.table import Table

_LONGEST_HEADING = 100


class Surroundings:
    """The nearest place that states a fact wins, and the preview says which it was."""

    def __init__(self, table: Table) -> None:
        self._document = table.document
        titles, stem = Label(), PurePosixPath(table.document.name).stem
        self._texts = [table.sheet.name]
        for cells in table.titles:
            if len(filled := list(filter(None, cells))) <= 2:
                self._texts.append(" ".join(filled))
                coded = (label for label in map(describe, filled) if label.vendor)
                titles = titles.over(next(coded, None) or _title(" ".join(filled)))
        self._texts.append(stem)
        self.places = {
            "the sheet's name": _place(table.sheet.name),
            "the title": titles,
            "the file's name": _place(stem),
        }

    @property
    def series(self) -> str | None:
        """Share prices, market caps or a line of the balance sheet."""
        return next(filter(None, map(fields.series_about, self._texts)), None)

    @property
    def money(self) -> str | None:
        return next(filter(None, map(fields.money_in, self._texts)), None)

    @property
    def speak_of_prices(self) -> bool:
        words = re.findall(r"[^\W_]+", " ".join(self._texts))
        return bool(set(map(vocabulary.header_key, words)) & set(vocabulary.CLOSE.split()))

    def mention(self, pattern: re.Pattern[str]) -> bool:
        """In a name or a heading. A long note may speak of anything."""
        return any(pattern.search(text) for text in self._texts if len(text) < _LONGEST_HEADING)

    def peek(self, fact: str) -> Any:
        return next(filter(None, (getattr(label, fact) for label in self.places.values())), None)

    def take(self, fact: str) -> Any:
        """As `peek`, for a fact that is going to be used."""
        for place, label in self.places.items():
            if value := getattr(label, fact):
                self._document.settled[fact.replace("_", " ")] = f"{value}, from {place}"
                return value
        return None


def _place(text: str) -> Label:
    label = describe(text)
    return (
        replace(label, topic="equity") if not label.topic and fields.series_about(text) else label
    )


def _title(text: str) -> Label:
    """Titles hold all kinds of words, so a tenor or a name counts only in one about the quotes."""
    label = _place(text)
    is_about_quotes = label.topic in ("cds", "rates") or not label.name
    return replace(label, name=None, tenor=label.tenor if is_about_quotes else None)
