"""Bytes to sheets of text cells, whatever the encoding, separator or workbook format."""

import codecs
import csv
import io
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from bankrisk.ingest.options import ImportOptions
from bankrisk.ingest.problems import FileRefusedError, Problems

MAX_FILE_BYTES = 500 * 2**20
MAX_COLUMNS = 16_384
_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PARQUET_SIGNATURE = b"PAR1"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = ",;\t|"


@dataclass(frozen=True)
class Sheet:
    """Trimmed text cells, indexed by the row number that the user sees, without blank rows.

    A text file is one sheet with no name. `cut_short` marks one whose last line has no ending
    and fewer cells than the line before.
    """

    name: str
    cells: pd.DataFrame
    separator: str = ""
    cut_short: bool = False


class Document:
    """One file being read, with the problems found in it so far."""

    def __init__(self, name: str, content: bytes, options: ImportOptions) -> None:
        self.name = name
        self.content = content
        self.options = options
        self.problems = Problems()
        if not content or content.isspace():
            self.refuse("the file is empty.")
        if len(content) > MAX_FILE_BYTES:
            self.refuse(f"the file is larger than {MAX_FILE_BYTES >> 20} MB. Split it by date.")

    def refuse(self, cause: str) -> NoReturn:
        raise FileRefusedError(self.name, cause, self.problems)

    @property
    def is_workbook(self) -> bool:
        return self.content.startswith(_WORKBOOK_SIGNATURES)

    @property
    def is_parquet(self) -> bool:
        return self.content.startswith(_PARQUET_SIGNATURE)

    @cached_property
    def text(self) -> str:
        marked = (name for mark, name in _BYTE_ORDER_MARKS if self.content.startswith(mark))
        # Without a mark, text that is not UTF-8 is nearly always from Excel on Western Windows.
        for encoding in (next(marked, "utf-8-sig"), "cp1252"):
            try:
                text = self.content.decode(encoding)
            except UnicodeDecodeError:
                continue
            if "\0" not in text:
                return text
        self.refuse("this is neither text nor an Excel workbook. Save it as CSV (UTF-8) or xlsx.")

    @cached_property
    def sheets(self) -> list[Sheet]:
        if self.is_workbook:
            sheets = self._workbook_sheets()
        else:
            sheets = [self._parquet_sheet() if self.is_parquet else self._text_sheet()]
        return [sheet for sheet in sheets if not sheet.cells.empty]

    def _parquet_sheet(self) -> Sheet:
        import pyarrow as pa
        import pyarrow.parquet

        try:
            table = pyarrow.parquet.ParquetFile(pa.BufferReader(self.content)).read()
            columns = [
                column.cast(pa.string()).fill_null("").to_pylist() for column in table.columns
            ]
        except (pa.ArrowException, OSError) as error:
            self.refuse(f"the Parquet file is damaged, or is not a flat table ({error}).")
        return Sheet("", _cells([table.column_names, *map(list, zip(*columns, strict=True))], None))

    def _workbook_sheets(self) -> list[Sheet]:
        try:
            workbook = CalamineWorkbook.from_filelike(io.BytesIO(self.content))
            grids = {
                name: workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
                for name in workbook.sheet_names
            }
        except (CalamineError, OSError) as error:
            self.refuse(f"the workbook is damaged, locked or not a workbook ({error}).")
        return [
            Sheet(name, _cells([list(map(_cell_text, row)) for row in grid], None))
            for name, grid in grids.items()
        ]

    def _text_sheet(self) -> Sheet:
        separator = _separator(self.text[:65_536].splitlines()[:60])
        reader = csv.reader(
            io.StringIO(self.text, newline=""), delimiter=separator, skipinitialspace=True
        )
        rows, lines, next_line = [], [], 1
        try:
            for row in reader:
                if len(row) > MAX_COLUMNS:
                    self.refuse(f"line {next_line}: there are more than {MAX_COLUMNS:,} columns.")
                rows.append(row)
                lines.append(next_line)
                next_line = reader.line_num + 1
        except csv.Error as error:
            self.refuse(f"line {next_line}: {error}. Is a quotation mark left open?")
        unfinished = not self.text.endswith(("\n", "\r"))
        cut_short = unfinished and len(rows) > 1 and len(rows[-1]) < len(rows[-2])
        return Sheet("", _cells(rows, lines), separator, cut_short)


def _separator(lines: list[str]) -> str:
    """The one that splits the most lines alike; more cells settle a tie."""

    def agreement(separator: str) -> tuple[int, int]:
        widths = Counter(len(next(csv.reader([line], delimiter=separator), [])) for line in lines)
        return max(((times, width) for width, times in widths.items() if width > 1), default=(0, 0))

    return max(_SEPARATORS, key=agreement)


def _cell_text(value: object) -> str:
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def _cells(rows: list[list[str]], numbers: list[int] | None) -> pd.DataFrame:
    width = max(map(len, rows), default=0)
    for row in rows:
        row += [""] * (width - len(row))
    cells = pd.DataFrame(rows, index=numbers or range(1, len(rows) + 1), dtype="str")
    cells = cells.apply(lambda column: column.str.strip(" \t\r\n\u00a0\u200b\ufeff"))
    return cells[(cells != "").any(axis=1)]
