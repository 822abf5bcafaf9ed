"""Tables of quotes in any shape: dates down or across, and tenors or names in rows or columns."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import dates
from bankrisk.ingest.cells.labels import Label, describe
from bankrisk.ingest.document import Document
from bankrisk.ingest.tables import conventions
from bankrisk.ingest.tables.grid_headers import (
    KEY_SYNONYMS,
    TENOR_COLUMNS,
    dates_across,
    find_header,
)
from bankrisk.ingest.tables.headers import COMMON, header_key
from bankrisk.ingest.tables.surroundings import Surroundings
from bankrisk.ingest.tables.table import Table

_KEYS = set(map(header_key, KEY_SYNONYMS))
_DATE_HEADERS = {"date", *COMMON["date"].split()}
_GROUP_ROWS = {"", "security", "institution", *COMMON["institution"].split()}


@dataclass(frozen=True)
class Series:
    """A column of quotes. It has a `date` where dates run across."""

    position: int
    label: Label
    date: pd.Timestamp | None = None


class QuoteGrid:
    """A fact about a quote comes from its column's label, its row, or else the surroundings."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.surroundings = Surroundings(table)
        self.across = [] if table.position("date") is not None else dates_across(table.headers)
        self._subheaders = table.drop_subheaders()

    def label(self, position: int) -> Label:
        """The header, with any unit written under it."""
        below = describe(" ".join(cells[position] for cells in self._subheaders))
        return describe(self.table.columns[position]).over(Label(unit=below.unit))

    def stated_unit(self, label: Label) -> str | None:
        """From the label, a column of units, or the surroundings."""
        if label.unit or not self.table.has("unit"):
            return label.unit or self.surroundings.peek("unit")
        stated = {describe(text).unit for text in self.table.text("unit").unique() if text}
        if len(stated) > 1:
            self.table.document.refuse("the column of units holds several. Split the file by unit.")
        return next(iter(stated), None)

    def series(self) -> list[Series]:
        """Every column that may hold quotes, with the group that stands above it."""
        table = self.table
        if self.across:
            return [
                Series(n, Label(), day) for n, day in zip(self.across, self._days(), strict=True)
            ]
        groups = self._groups()
        return [
            Series(n, self.label(n).over(describe(groups[n])))
            for n, name in enumerate(table.columns)
            if name and header_key(name) not in _KEYS
        ]

    @property
    def has_tenor_column(self) -> bool:
        return any(map(self.table.has, TENOR_COLUMNS))

    def row_labels(self) -> pd.Series | None:
        """Where a row is named as a column might be, such as "JPM 5Y" or just "5Y"."""
        table = self.table
        if self.has_tenor_column:
            return None
        position = table.position("institution")
        if position is None and self.across and header_key(table.columns[0]) not in _KEYS:
            return table.text(0).map(describe)
        if position is not None and all(describe(t).tenor for t in table.body[position].unique()):
            return table.text(position).map(describe)
        return None

    def dates(self) -> Any:
        if self.across:
            return pd.NaT
        if not self.table.has("date"):
            self.table.document.refuse("the table has no column of dates. Pass --date YYYY-MM-DD.")
        return self.table.dates("date")

    def tenors(self, parse: Callable[[str], Any], expected: str) -> Any:
        """Each row's, or the one of the whole table; None where there is neither."""
        for column, unit in zip(TENOR_COLUMNS, ("", "Y", "M"), strict=True):
            if self.table.has(column):
                return self.table.terms(column, partial(_tenor, parse, unit), expected)
        labels = self.row_labels()
        if labels is not None and any(label.tenor for label in labels):
            tenors = labels.map(lambda label: parse(label.tenor or ""))
            self.table.reject(tenors.isna(), None, f"does not name {expected}")
            return tenors
        return parse(self.surroundings.take("tenor") or "")

    def terms(self, fact: str, parse: Callable[[str], Any], expected: str, default: Any) -> Any:
        """Each row's tier, currency or the like."""
        if self.table.has(fact):
            return self.table.terms(fact, parse, expected, default)
        default = self.surroundings.take(fact) or default
        labels = self.row_labels()
        return default if labels is None else labels.map(lambda row: getattr(row, fact) or default)

    def _days(self) -> list[pd.Timestamp]:
        table, texts = self.table, [self.table.headers[n] for n in self.across]
        days = dates.parse_dates(texts, conventions.date_order(table, self.across[0], texts, None))
        for text, day in zip(texts, days, strict=True):
            if not day <= np.datetime64(dates.today()) + 1:
                where = table.place(table.header_row, None)
                table.document.refuse(f"{where}: {text!r} is not a date in the past.")
        return list(map(pd.Timestamp, days.astype("datetime64[s]")))

    def _groups(self) -> list[str]:
        """A name over several tenors stands in the first of their columns only."""
        above = self.table.titles[-1] if self.table.titles else []
        start = self.table.position("date") or 0
        names_rows = above[:1] and header_key(above[0]) in _GROUP_ROWS
        is_beside_others = sum(header_key(h) in _DATE_HEADERS for h in self.table.headers) > 1
        if not above or self.table.has("institution") or not (names_rows or is_beside_others):
            return [""] * len(self.table.headers)
        groups = [""] * start
        for text in ["" if names_rows and not start else above[start], *above[start + 1 :]]:
            groups.append(text or (groups[-1] if groups else ""))
        return groups


def find_grids(document: Document) -> list[QuoteGrid]:
    found = ((sheet, find_header(document, sheet)) for sheet in document.sheets)
    tables = [Table(document, sheet, *header) for sheet, header in found if header]
    return [QuoteGrid(block) for table in tables for block in _blocks(table)]


def _blocks(table: Table) -> list[Table]:
    """Downloads pasted side by side each bring their own dates, and end on different rows."""
    starts = [n for n, name in enumerate(table.columns) if header_key(name) == "date"]
    if len(starts) < 2:
        return [table]
    blocks = []
    for start, end in pairwise([*starts, len(table.columns)]):
        names = [name if start <= n < end else "" for n, name in enumerate(table.columns)]
        blocks.append(table.renamed(names))
        blocks[-1].drop_rows((table.body.iloc[:, start:end] == "").all(axis=1).to_numpy())
    return blocks


def _tenor(parse: Callable[[str], Any], unit: str, text: str) -> Any:
    return parse(text) or parse(text + unit)
