"""Tables of quotes in any shape: dates down or across, and tenors or names in rows or columns."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.ingest import conventions, dates
from bankrisk.ingest.document import Document
from bankrisk.ingest.headers import COMMON, header_key, translated
from bankrisk.ingest.labels import Label, describe
from bankrisk.ingest.sheets import Sheet
from bankrisk.ingest.surroundings import Surroundings
from bankrisk.ingest.table import Table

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
_KEYS = set(map(header_key, KEY_SYNONYMS))
_NUMBER = re.compile(r"[-+]?[\d.,' ]+%?")
_ROWS_TO_FIRST_DATE = 4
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
        self.across = [] if table.position("date") is not None else _dates_across(table.headers)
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
        is_over_columns = any(above[1:]) and header_key(above[0]) in _GROUP_ROWS
        if not is_over_columns or self.table.has("institution"):
            return [""] * len(self.table.headers)
        groups = [""]
        for text in above[1:]:
            groups.append(text or groups[-1])
        return groups


def find_grids(document: Document) -> list[QuoteGrid]:
    found = ((sheet, _header(document, sheet)) for sheet in document.sheets)
    return [QuoteGrid(Table(document, sheet, *header)) for sheet, header in found if header]


def _header(document: Document, sheet: Sheet) -> tuple[int, list[str]] | None:
    """The first row that stands over dates or holds them, or else one of names and tenors."""
    rows = list(sheet.top.items())
    named = [translated(cells, document.options.mapped, KEY_SYNONYMS) for _, cells in rows]
    below = [[cells for _, cells in rows[n + 1 :][:_ROWS_TO_FIRST_DATE]] for n in range(len(rows))]
    undated = None
    for (number, cells), names, following in zip(rows, named, below, strict=True):
        keys = list(map(header_key, names))
        if sum(map(bool, cells)) < 1 + bool(cells[0]) or any(map(_is_number, cells)):
            continue
        # Bonds and options have tenors too, and series with dates of their own make no grid.
        if {"isin", "cusip", "strike"} & set(keys) or keys.count("date") > 1:
            return None
        if across := _dates_across(cells):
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


def _tenor(parse: Callable[[str], Any], unit: str, text: str) -> Any:
    return parse(text) or parse(text + unit)


def _names_quotes(names: list[str]) -> bool:
    return any(label.tenor or label.topic in ("cds", "rates") for label in map(describe, names))


def _dates_across(cells: list[str]) -> list[int]:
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
