"""The rows under a header, read column by column into checked values."""

import copy
from collections.abc import Callable, Iterator
from datetime import timedelta
from functools import cached_property
from itertools import takewhile
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import dates, numbers
from bankrisk.ingest.document import Document
from bankrisk.ingest.formats.sheets import Sheet
from bankrisk.ingest.problems import PROBLEMS_LISTED, Problem, place
from bankrisk.ingest.tables import conventions, row_kinds
from bankrisk.ingest.tables.conventions import Column
from bankrisk.ingest.tables.headers import Synonyms, has_columns, header_key, translated
from bankrisk.names import name_problem
from bankrisk.quant.arrays import Bools, Floats

__all__ = ["Column", "Table", "find_tables", "has_columns", "header_key", "header_rows"]

# Read beside every layout, by `layouts.directory.sectors`. The finest comes first.
SECTOR_HEADERS = (
    *("industrygroup", "gicsindustry", "industry", "sic", "siccd", "siccode", "ggroup", "sector"),
    *("gicssector", "gicssectorname", "industrysector", "gsector", "sektor", "branche", "secteur"),
)
FIRM_NAME_HEADERS = ("longname", "companyname", "name", "shortname", "conm", "comnam")
_SAMPLE_ROWS = 200
_LONGEST_BOND_YEARS = 50


def header_rows(document: Document) -> Iterator[tuple[Sheet, int, list[str]]]:
    """The rows that could be a header, since titles may stand above it."""
    for sheet in document.sheets:
        for number, cells in sheet.top.items():
            yield sheet, number, cells


def find_tables(
    document: Document, is_header: Callable[[list[str]], bool], synonyms: Synonyms | None = None
) -> list["Table"]:
    """On each sheet, the table under the first row that `is_header` accepts.

    It is given the row after the user's mapping and the `synonyms`, with any filled columns.
    """
    tables = []
    mapped, filled = document.options.mapped, list(document.options.filled)
    for sheet in document.sheets:
        for number, cells in (sheet.top if mapped else sheet.worded).items():
            names = translated(cells, mapped, synonyms or {})
            if is_header(names) or (filled and is_header(names + filled)):
                tables.append(Table(document, sheet, number, names))
                break
    return tables


class Table:
    """A column is named by its header or position. A bad cell is noted and read as missing.

    `headers` are as written, and `columns` are the same in the layout's words.
    """

    def __init__(
        self, document: Document, sheet: Sheet, header_row: int, columns: list[str] | None = None
    ) -> None:
        self.document = document
        self.sheet = sheet
        self.header_row = header_row
        self.headers: list[str] = sheet.top.get(header_row) or sheet.cells.loc[header_row].tolist()
        self.columns = columns or self.headers
        self.body = sheet.cells.loc[max(header_row + 1, sheet.first_row) :]
        self.footers: list[str] = []
        self.used: set[Column] = set()
        self._parsed: set[Column] = set()
        self._filled = {header_key(name): text for name, text in document.options.filled.items()}
        self._bad_rows = np.zeros(len(self.body), dtype=bool)
        self._misshapen_rows = self._bad_rows.copy()
        self._drop_repeated_headers()
        self._drop_footers()
        self._check_shape()
        document.tables.append(self)

    @property
    def titles(self) -> list[list[str]]:
        """The rows above the header."""
        return [cells for number, cells in self.sheet.top.items() if number < self.header_row]

    def renamed(self, columns: list[str], **filled: str) -> "Table":
        """Another view of the same rows; a column given a blank name is out of its sight."""
        view = copy.copy(self)
        view.__dict__.pop("_positions", None)
        view.columns, view._bad_rows, view._parsed = columns, self._bad_rows.copy(), set()
        view._filled = self._filled | {header_key(name): text for name, text in filled.items()}
        return view

    def drop_rows(self, rows: Bools) -> None:
        """Leave out rows that are not data, such as a second header."""
        if rows.any():
            self.body, self._bad_rows = self.body[~rows], self._bad_rows[~rows]
            self._misshapen_rows = self._misshapen_rows[~rows]

    def drop_subheaders(self) -> list[list[str]]:
        """Leave out, and return, rows of units or field names between the header and the data."""
        below = ((n, cells) for n, cells in self.sheet.top.items() if n > self.header_row)
        rows = dict(takewhile(lambda row: row_kinds.is_subheader(row[1]), below))
        self.drop_rows(self.body.index.isin(rows))
        return list(rows.values())

    def has(self, name: str) -> bool:
        return header_key(name) in self._positions or header_key(name) in self._filled

    def position(self, column: Column) -> int | None:
        if isinstance(column, int):
            return column
        found = self._positions.get(header_key(column), [])
        if len(found) > 1:
            self.document.refuse(f"the header has {len(found)} columns called {column!r}.")
        return found[0] if found else None

    def text(self, column: Column) -> pd.Series:
        """The cells as written. A column that is absent is blank, unless the user fills it."""
        position = self.position(column)
        self.used.add(header_key(column) if position is None else position)
        if position is None:
            filling = pd.Series([self._filled.get(header_key(column), "")], dtype="str")
            return filling.take(np.zeros(len(self.body), int)).set_axis(self.body.index)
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
        which, distinct = self.text(column).factorize()
        blanks = numbers.is_missing(pd.Series(distinct, dtype="str"))
        meanings = [default if b else parse(text) for text, b in zip(distinct, blanks, strict=True)]
        values = pd.Series(meanings).take(which).set_axis(self.body.index)
        self.reject(values.isna(), column, f"is not {expected}")
        return values

    def dates(
        self, column: Column, usual_order: str | None = None, *, optional: bool = False
    ) -> pd.Series:
        """A quote's date lies in the past; an `optional` one may be blank or still to come."""
        texts = self.text(column)
        which, distinct = texts.factorize()
        order = conventions.date_order(self, column, distinct.tolist(), usual_order)
        parsed = dates.parse_dates(distinct.tolist(), order, _LONGEST_BOND_YEARS if optional else 1)
        if not optional and not self.has("strike"):
            parsed = conventions.trading_days(self.document, distinct.tolist(), parsed)
        values = pd.Series(parsed.astype("datetime64[s]")[which], index=texts.index)
        if optional:
            self._reject_unread(values.isna().to_numpy(), column, "is not a date")
            return values
        self._refuse_another_header(texts[values.isna()])
        self.reject(values.isna(), column, "is not a date")
        # Tomorrow has already begun east of UTC.
        future = values > pd.Timestamp(dates.today() + timedelta(days=1))
        self.reject(future, column, "is in the future")
        return values.mask(future | self._misshapen_rows)

    def numbers(self, column: Column, *, in_bp: bool = False) -> Floats:
        """NaN where missing or bad. A closing % is dropped: `percent_signs` says where.

        A closing bp is dropped too in a column that is `in_bp`, and is bad in any other.
        """
        if isinstance(column, str) and not self.has(column):
            return np.full(len(self.body), np.nan)
        texts = self.text(column)
        if self._decimal == "point" and (plain := numbers.plain_numbers(texts)) is not None:
            return plain
        values = numbers.parse_numbers(texts, self._decimal)
        if not in_bp:
            values[numbers.end_in_bp(texts)] = np.nan
        if column not in self._parsed:
            self._parsed.add(column)
            self._reject_unread(np.isnan(values), column, "is not a number")
        return values

    def sample(self, position: int, *, whole: bool = False) -> Floats:
        """The first numbers of a column, roughly, to tell what it is. Nothing is noted."""
        texts = self.body[position].head(_SAMPLE_ROWS)
        if whole:
            return numbers.parse_numbers(texts.str.replace(r"[.,]\d+$", "", regex=True), "point")
        readings = (numbers.parse_numbers(texts, mark) for mark in ("point", "comma"))
        return max(readings, key=lambda values: np.isfinite(values).sum())

    def percent_signs(self, column: Column) -> Bools:
        return self.text(column).str.endswith("%").to_numpy(bool)

    def reject(self, rows: pd.Series | Bools, column: Column | None, cause: str) -> None:
        """Note a problem in each of the rows; `cause` continues a sentence about the cell."""
        mask = np.asarray(rows, dtype=bool)
        if not mask.any():
            return
        self._bad_rows |= mask
        found, texts = [], None if column is None else self.text(column)
        for row in self.body.index[mask & ~self._misshapen_rows][:PROBLEMS_LISTED]:
            text = "the row" if texts is None else _quoted(texts[row])
            found.append(Problem(self.place(row, column), f"{text} {cause}"))
        self.document.problems.add(found, int((mask & ~self._misshapen_rows).sum()))

    def reject_negatives(self, rows: Bools, column: Column, cause: str) -> None:
        """Where many are, the positive ones are changes too, and must not be stored as levels."""
        self.reject(rows, column, cause)
        if rows.sum() > max(2, len(rows) / 5):
            self.document.problems.remedy = "These seem to be returns or changes. Import levels."

    def rows(self, **columns: Any) -> pd.DataFrame:
        """The columns side by side with each row's place, for every row."""
        return pd.DataFrame(
            {**columns, "sheet": self.sheet.name, "row": self.body.index}, index=self.body.index
        )

    def good_rows(self, **columns: Any) -> pd.DataFrame:
        """As `rows`, without any row in which a problem has been noted."""
        rows = self.rows(**columns)
        return rows[~self._bad_rows] if self._bad_rows.any() else rows

    def unread_headers(self) -> list[str]:
        unread = [text for n, text in enumerate(self.headers) if text and n not in self.used]
        if not any(map(self.has, SECTOR_HEADERS)):
            return unread
        return [
            text for text in unread if header_key(text) not in SECTOR_HEADERS + FIRM_NAME_HEADERS
        ]

    def place(self, row: int, column: Column | None) -> str:
        position = None if column is None else self.position(column)
        return place(self.sheet.name, row, None if position is None else self.headers[position])

    @cached_property
    def _decimal(self) -> str:
        return conventions.decimal_mark(self)

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        positions: dict[str, list[int]] = {}
        for position, name in enumerate(self.columns):
            if name:
                positions.setdefault(header_key(name), []).append(position)
        return positions

    def _reject_unread(self, unread: Bools, column: Column, cause: str) -> None:
        unread = unread.copy()
        unread[unread] = ~numbers.is_missing(self.text(column)[unread])
        self.reject(unread, column, cause)
        if unread.sum() > 2 and unread.sum() == (~numbers.is_missing(self.text(column))).sum():
            where = self.place(self.header_row, column)
            remedy = f"No cell under {where} can be read: remove it, or correct its header."
            self.document.problems.remedy = remedy

    def _refuse_another_header(self, undated: pd.Series) -> None:
        """Leaving out only that row would put the second table's values under the first's names."""
        for row, text in undated.head(PROBLEMS_LISTED).items():
            if row_kinds.is_another_header(self.body.loc[row].tolist(), text, self.headers):
                self.document.refuse(
                    f"{self.place(row, None)} starts another table, under other headers. Give "
                    "it a file or a sheet of its own."
                )

    def _drop_repeated_headers(self) -> None:
        """Files joined end to end repeat their header."""
        first = next(position for position, header in enumerate(self.headers) if header)
        repeats = (self.body[first] == self.headers[first]).to_numpy(bool, copy=True)
        if repeats.any():
            repeats[repeats] = (self.body[repeats] == self.headers).all(axis=1)
            self.drop_rows(repeats)

    def _drop_footers(self) -> None:
        last = self.body.tail(row_kinds.MOST_FOOTER_ROWS)
        self.footers = row_kinds.footers(last.to_numpy().tolist())
        self.drop_rows(np.arange(len(self.body)) >= len(self.body) - len(self.footers))

    def _check_shape(self) -> None:
        if not self.sheet.separator or self.body.empty:
            return
        # The Bundesbank names its column of flags only in the row above.
        above = [cells for cells in self.titles[-1:] if not cells[0] and not self.headers[0]]
        width = (
            max(
                n
                for cells in (self.headers, self.columns, *above)
                for n, cell in enumerate(cells)
                if cell
            )
            + 1
        )
        overflow = np.zeros(len(self.body), bool)
        for position in range(width, len(self.headers)):
            overflow |= (self.body[position] != "").to_numpy(bool)
        # After an empty column stands another table, which may have no header.
        gaps = (n for n in range(1, width) if not self.headers[n] and any(self.headers[:n]))
        if overflow.any() and not any((self.body[n] == "").all() for n in gaps):
            self.reject(overflow, None, "has more cells than the header (an unquoted comma?)")
        if self.sheet.cut_short:
            self.reject(self.body.index == self.sheet.cells.index[-1], None, "is cut short")
        self._misshapen_rows = self._bad_rows.copy()


def _quoted(text: str) -> str:
    if not text:
        return "the blank cell"
    return repr(text if len(text) <= 40 else f"{text[:40]}…")
