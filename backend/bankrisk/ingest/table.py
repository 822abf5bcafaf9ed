"""The rows under a header, read column by column into checked values."""

import re
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.ingest import dates, numbers
from bankrisk.ingest.document import Document, Sheet
from bankrisk.ingest.problems import PROBLEMS_LISTED, Problem, place
from bankrisk.names import name_problem
from bankrisk.quant.arrays import Bools, Floats

HEADER_SEARCH_ROWS = 30
Column = str | int


def header_key(text: str) -> str:
    """ "Spread (bp)", "SpreadBP" and "spread_bp" are one header."""
    return re.sub(r"[\W_]", "", text.lower().replace("%", "pct"))


def header_rows(document: Document) -> Iterator[tuple[Sheet, int, list[str]]]:
    """The rows that could be a header, since titles may stand above it."""
    for sheet in document.sheets:
        top = sheet.cells.head(HEADER_SEARCH_ROWS)
        for number, cells in zip(top.index, top.to_numpy().tolist(), strict=True):
            yield sheet, number, cells


def find_tables(document: Document, is_header: Callable[[list[str]], bool]) -> list["Table"]:
    """On each sheet, the table under the first row that `is_header` accepts."""
    tables: dict[str, Table] = {}
    for sheet, number, cells in header_rows(document):
        if sheet.name not in tables and is_header(cells):
            tables[sheet.name] = Table(document, sheet, number)
    return list(tables.values())


def has_columns(*names: str) -> Callable[[list[str]], bool]:
    return lambda cells: set(map(header_key, names)) <= set(map(header_key, cells))


class Table:
    """A column is named by its header or position. A bad cell is noted and read as missing."""

    def __init__(self, document: Document, sheet: Sheet, header_row: int) -> None:
        self.document = document
        self.sheet = sheet
        self.headers: list[str] = sheet.cells.loc[header_row].tolist()
        body = sheet.cells.loc[header_row + 1 :]
        # Files joined end to end repeat their header.
        self.body = body[(body != self.headers).any(axis=1)]
        self._bad_rows = np.zeros(len(self.body), dtype=bool)
        self._misshapen_rows = self._bad_rows.copy()
        self._read: set[int] = set()
        self._check_shape()

    def drop_rows(self, rows: Bools) -> None:
        """Leave out rows that are not data, such as a second header."""
        self.body = self.body[~rows]
        self._bad_rows, self._misshapen_rows = self._bad_rows[~rows], self._misshapen_rows[~rows]

    def has(self, name: str) -> bool:
        return header_key(name) in map(header_key, self.headers)

    def text(self, column: Column) -> pd.Series:
        """The cells as written; all blank for a column that is absent."""
        position = self._position(column)
        if position is None:
            return pd.Series("", index=self.body.index, dtype="str")
        self._read.add(position)
        return self.body[position]

    def names(self, column: Column) -> pd.Series:
        """Names of institutions. "NA" is a ticker here, not a missing value."""
        texts = self.text(column)
        for text in texts.unique():
            if problem := name_problem(text):
                self.reject(texts == text, column, problem)
        return texts

    def terms(
        self, column: Column, parse: Callable[[str], Any], expected: str, default: Any = None
    ) -> pd.Series:
        """Each cell through `parse`. A missing one takes `default`, and is bad if there is none."""
        texts = self.text(column)
        distinct = pd.Series(texts.unique(), dtype="str")
        blanks = set(distinct[numbers.is_missing(distinct)])
        values = texts.map({text: default if text in blanks else parse(text) for text in distinct})
        self.reject(values.isna(), column, f"is not {expected}")
        return values

    def dates(
        self, column: Column, usual_order: str | None = None, *, optional: bool = False
    ) -> pd.Series:
        """A quote's date lies in the past; an `optional` one may be blank or still to come."""
        texts = self.text(column)
        distinct = texts.unique().tolist()
        try:
            order = self.document.options.date_order or dates.infer_order(distinct, usual_order)
        except dates.AmbiguousDateError as error:
            row = texts.index[texts.str.startswith(str(error))][0]
            self.document.refuse(
                f"{self._place(row, column)}: the dates do not settle whether {str(error)!r} has "
                "the day or the month first. Pass --date-order dmy or mdy."
            )
        parsed = np.array([dates.parse_date(text, order) for text in distinct], "datetime64[D]")
        values = pd.Series(parsed[pd.Index(distinct).get_indexer(texts)], index=texts.index)
        if optional:
            self.reject(values.isna() & ~numbers.is_missing(texts), column, "is not a date")
            return values
        self.reject(values.isna(), column, "is not a date")
        # Tomorrow has already begun east of UTC.
        future = values > pd.Timestamp(dates.today() + timedelta(days=1))
        self.reject(future, column, "is in the future")
        return values.mask(future | self._misshapen_rows)

    def numbers(self, column: Column) -> Floats:
        """NaN where missing or bad. A closing % is dropped: `percent_signs` says where."""
        texts = self.text(column)
        values = numbers.parse_numbers(texts, self._decimal)
        self.reject(np.isnan(values) & ~numbers.is_missing(texts), column, "is not a number")
        return values

    def percent_signs(self, column: Column) -> Bools:
        return self.text(column).str.endswith("%").to_numpy(bool)

    def reject(self, rows: pd.Series | Bools, column: Column | None, cause: str) -> None:
        """Note a problem in each of the rows; `cause` continues a sentence about the cell."""
        mask = np.asarray(rows, dtype=bool)
        self._bad_rows |= mask
        found = []
        for row in self.body.index[mask & ~self._misshapen_rows][:PROBLEMS_LISTED]:
            text = "the row" if column is None else _quoted(self.text(column)[row])
            found.append(Problem(self._place(row, column), f"{text} {cause}"))
        self.document.problems.add(found, int((mask & ~self._misshapen_rows).sum()))

    def rows(self, **columns: Any) -> pd.DataFrame:
        """The columns side by side with each row's place, for every row."""
        return pd.DataFrame(
            {**columns, "sheet": self.sheet.name, "row": self.body.index}, index=self.body.index
        )

    def good_rows(self, **columns: Any) -> pd.DataFrame:
        """As `rows`, without any row in which a problem has been noted."""
        return self.rows(**columns)[~self._bad_rows]

    def unread_headers(self) -> list[str]:
        return [text for n, text in enumerate(self.headers) if text and n not in self._read]

    def _check_shape(self) -> None:
        if not self.sheet.separator or self.body.empty:
            return
        width = max(position for position, header in enumerate(self.headers) if header) + 1
        overflow = (self.body.iloc[:, width:] != "").any(axis=1)
        self.reject(overflow, None, "has more cells than the header (an unquoted comma?)")
        if self.sheet.cut_short:
            self.reject(self.body.index == self.body.index[-1], None, "is cut short")
        self._misshapen_rows = self._bad_rows.copy()

    @cached_property
    def _decimal(self) -> str:
        if self.document.options.decimal:
            return self.document.options.decimal
        if self.document.is_workbook or self.document.is_parquet:
            return "point"
        cells = pd.concat([self.body[position] for position in self.body])
        try:
            return numbers.infer_decimal(cells, comma_is_usual=self.sheet.separator == ";")
        except numbers.AmbiguousNumberError as error:
            row = cells.index[cells.str.contains(str(error), regex=False)][0]
            self.document.refuse(
                f"{self._place(row, None)}: the numbers do not settle whether {str(error)!r} has "
                "a decimal mark or a thousands mark. Pass --decimal point or comma."
            )

    def _position(self, column: Column) -> int | None:
        if isinstance(column, int):
            return column
        found = [n for n, text in enumerate(self.headers) if header_key(text) == header_key(column)]
        if len(found) > 1:
            self.document.refuse(f"the header has {len(found)} columns called {column!r}.")
        return found[0] if found else None

    def _place(self, row: int, column: Column | None) -> str:
        position = None if column is None else self._position(column)
        return place(self.sheet.name, row, None if position is None else self.headers[position])


def _quoted(text: str) -> str:
    if not text:
        return "the blank cell"
    return repr(text if len(text) <= 40 else f"{text[:40]}…")
