"""Dated tables in any shape: dates down or across, and tenors or names in rows or columns."""

import shlex
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import codes, dates, numbers, terms
from bankrisk.ingest.cells.labels import Label, describe
from bankrisk.ingest.cells.vocabulary import COMMON, DATE_HEADERS, KEYS, Synonyms, header_key
from bankrisk.ingest.document import Document
from bankrisk.ingest.problems import UnrecognisedError
from bankrisk.ingest.tables import conventions
from bankrisk.ingest.tables.grid_headers import TENOR_COLUMNS, dates_across, find_header
from bankrisk.ingest.tables.row_kinds import is_date, is_quantity
from bankrisk.ingest.tables.surroundings import Surroundings
from bankrisk.ingest.tables.table import Table

_KEYS = set(map(header_key, KEYS))
# What pandas calls a column of row numbers that it has read back.
_NO_HEADER = "Unnamed: "
_GROUP_ROWS = {
    *("", "security", "institution", "symbol", "symbols", "price", "field", "attributes"),
    *("instrument", "ric", "code"),
    *COMMON["institution"].split(),
}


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

    def under(self, position: int) -> list[str]:
        """The cells between a column's header and its data."""
        return [cells[position] for cells in self._subheaders if cells[position]]

    def label(self, position: int) -> Label:
        """The header, with any unit or currency written under it."""
        below = describe(" ".join(self.under(position)))
        notes = (row[position] for row in self._subheaders if header_key(row[0]) == "currency")
        note = next(notes, "")
        currency = terms.currency_or_symbol(note) or describe(note).currency
        return describe(self.table.columns[position]).over(
            Label(unit=below.unit, currency=currency)
        )

    def numeric(self, columns: list[Series]) -> list[Series]:
        """Without the columns of words, such as comments, if any other is left."""

        def holds_words(position: int) -> bool:
            if not any(top := [row[position] for row in self._first_rows]) or any(
                map(is_quantity, top)
            ):
                return False
            words = ~numbers.is_missing(self.table.body[position])
            return bool(words.sum() > 1 and np.isnan(self.table.sample(position)).all())

        return [series for series in columns if not holds_words(series.position)] or columns

    def column_of(self, parse: Callable[[str], Any]) -> int | None:
        """A key goes by many headers, such as type or class, but its cells give it away."""
        names = self.table.position("institution")
        return next(
            (
                n
                for n, cell in enumerate(self._first_rows[0] if self._first_rows else [])
                if n != names and self.table.columns[n] and parse(cell)
                if self.label(n).topic != "other"
            ),
            None,
        )

    @cached_property
    def _first_rows(self) -> list[list[str]]:
        kept = set(self.table.body.index[: len(self.table.sheet.top)])
        rows = [cells for number, cells in self.table.sheet.top.items() if number in kept]
        return rows or self.table.body.head(1).to_numpy().tolist()

    def stated_unit(self, label: Label) -> str | None:
        """From the label, a column of units, or the surroundings."""
        if label.unit or not self.table.has("unit"):
            coded = self.row_code()
            return label.unit or self.surroundings.peek("unit") or coded.unit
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
        groups = list(map(describe, self.groups()))
        return [
            Series(n, _nearest(self.label(n), groups[n]))
            for n, name in enumerate(table.columns)
            if name and header_key(name) not in _KEYS and not name.startswith(_NO_HEADER)
        ]

    @property
    def has_tenor_column(self) -> bool:
        """Or the user has filled one in."""
        return any(map(self.table.has, TENOR_COLUMNS))

    def tenor_position(self) -> int | None:
        found = (self.table.position(column) for column in TENOR_COLUMNS)
        return next((position for position in found if position is not None), None)

    def row_code(self) -> Label:
        """What the first row's code says, in a table with a column of vendors' codes."""
        position = self._coded_column
        return Label() if position is None else describe(self._first_rows[0][position])

    @cached_property
    def _coded_column(self) -> int | None:
        facts = (codes.facts_in(cell) or {} for cell in next(iter(self._first_rows), []))
        return next((n for n, each in enumerate(facts) if each.get("topic") == "cds"), None)

    def row_labels(self) -> pd.Series | None:
        """Where a row is named as a column might be, such as "JPM 5Y" or just "5Y"."""
        table = self.table
        position = table.position("institution")
        if position is None and self._coded_column is not None:
            return table.text(self._coded_column).map(describe)
        if position is None and self.across and header_key(table.columns[0]) not in _KEYS:
            is_named = self.tenor_position() is None or not table.document.options.institution
            return table.text(0).map(describe) if is_named else None
        if self.has_tenor_column:
            return None
        if position is not None and all(describe(t).tenor for t in table.body[position].unique()):
            return table.text(position).map(describe)
        return None

    def unread_headers(self) -> dict[int, str]:
        """By position, each with its group: PX_LAST alone would not say whose."""
        table, groups = self.table, self.groups()
        unread = set(table.unread_headers())
        return {
            n: f"{groups[n][:40]} {header}".strip()
            for n, header in enumerate(table.headers)
            if header in unread and n not in table.used
        }

    def dates(self) -> Any:
        if self.across:
            return pd.NaT
        if not self.table.has("date"):
            self.table.document.refuse(
                "the table has no column of dates. Pass --date YYYY-MM-DD.", UnrecognisedError
            )
        return self.table.dates("date")

    def refuse_without_institution(self) -> NoReturn:
        self.refuse_if_names_are_unread()
        self.table.document.refuse(
            "there is no column 'institution'. Add one, or pass --institution."
        )

    def refuse_if_names_are_unread(self) -> None:
        """Several firms under an unknown header must not all be given to one."""
        table = self.table
        for position, header in enumerate(table.headers):
            if header and position not in table.used and header_key(header) not in _KEYS:
                texts = table.body[position].head(len(table.sheet.top)).unique()
                if len(texts) > 1 and all(map(_may_be_name, texts)):
                    table.document.refuse(
                        f"there is no column 'institution'. If {header!r} names them, pass --map "
                        f"{shlex.quote(f'institution={header}')}."
                    )

    def tenors(self, parse: Callable[[str], Any], expected: str) -> Any:
        """Each row's, or the one of the whole table; None where there is neither."""
        for column, unit in zip(TENOR_COLUMNS, ("", "Y", "M"), strict=True):
            if self.table.has(column):
                return self.table.terms(column, partial(_tenor, parse, unit), expected)
        labels = self.row_labels()
        is_open = labels is None and not self.surroundings.peek("tenor")
        if is_open and (position := self.column_of(terms.tenor_years)) is not None:
            return self.table.terms(position, parse, expected)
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

    def drop_overruled(self, labels: list[Label]) -> None:
        """The report must not credit a title with a fact that every column states for itself."""
        for fact in ("tier", "currency", "kind"):
            if all(getattr(label, fact) for label in labels):
                self.table.document.settled.pop(fact, None)

    def _days(self) -> list[pd.Timestamp]:
        table, texts = self.table, [self.table.headers[n] for n in self.across]
        days = dates.parse_dates(texts, conventions.date_order(table, self.across[0], texts, None))
        days = conventions.trading_days(table.document, texts, days)
        for text, day in zip(texts, days, strict=True):
            if not day <= np.datetime64(dates.today()) + 1:
                where = table.place(table.header_row, None)
                table.document.refuse(f"{where}: {text!r} is not a date in the past.")
        return list(map(pd.Timestamp, days.astype("datetime64[s]")))

    def groups(self) -> list[str]:
        """A name over several tenors stands in the first of their columns only."""
        start = self.table.position("date") or 0
        # Descriptions may stand between the codes and the header.
        coded = (row for row in self.table.titles if any(map(_names_a_series, row[start + 1 :])))
        above = next(coded, None) or next(reversed(self.table.titles), [])
        names_rows = above[:1] and header_key(above[0]) in _GROUP_ROWS
        is_beside_others = sum(header_key(h) in DATE_HEADERS for h in self.table.headers) > 1
        if not above or self.table.has("institution") or not (names_rows or is_beside_others):
            return [""] * len(self.table.headers)
        groups = [""] * start
        for text in ["" if names_rows and not start else above[start], *above[start + 1 :]]:
            groups.append(text or (groups[-1] if groups else ""))
        return groups


def find_grids(document: Document, synonyms: Synonyms = KEYS) -> list[QuoteGrid]:
    found = ((sheet, find_header(document, sheet, synonyms)) for sheet in document.sheets)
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


def _names_a_series(text: str) -> bool:
    return "tenor" in (codes.facts_in(text[-300:]) or {})


def _may_be_name(text: str) -> bool:
    return text[:1].isalpha() and not is_date(text) and bool(describe(text).name)


def _nearest(own: Label, group: Label) -> Label:
    """A central bank's code says more exactly what the title under it says in words."""
    return group.over(own) if group.vendor and group.topic == "rates" else own.over(group)


def _tenor(parse: Callable[[str], Any], unit: str, text: str) -> Any:
    return parse(text) or parse(text + unit)
