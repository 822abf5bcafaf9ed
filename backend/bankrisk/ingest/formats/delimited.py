"""CSV and its relatives. Arrow reads a regular block of rows, and Python's reader all else."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from bankrisk.ingest import limits
from bankrisk.ingest.formats.sheets import (
    HEADER_SEARCH_ROWS,
    Sheet,
    cells_from_columns,
    cells_from_rows,
    stacked,
)
from bankrisk.ingest.problems import UnreadableError

_SEPARATORS = ",;\t|"
_TOP_LINES = 60
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n|$)")
_WORTH_ARROW = 50_000


def sheets(texts: Iterable[str]) -> Iterator[Sheet]:
    """A sheet for each piece of one file."""
    top, separator, line = None, "", 1
    for text in texts:
        lines = [match[0] for match in islice(_LINE.finditer(text), _TOP_LINES)]
        separator = separator or _separator(lines)
        cells, cut_short = _cells(text, "".join(lines), separator, line)
        if top is None:
            top = cells.head(HEADER_SEARCH_ROWS).copy()
            yield Sheet("", cells, separator, cut_short)
        else:
            yield Sheet("", stacked(top, cells), separator, cut_short, first_row=line)
        line += _line_ends(text)


def _separator(lines: list[str]) -> str:
    """The one that splits the most lines alike; more cells settle a tie."""

    def agreement(separator: str) -> tuple[int, int]:
        rows = (next(csv.reader([line[:65_536]], delimiter=separator), []) for line in lines)
        widths = Counter(map(len, rows))
        return max(((times, width) for width, times in widths.items() if width > 1), default=(0, 0))

    return max(_SEPARATORS, key=agreement)


def _cells(text: str, start: str, separator: str, line: int) -> tuple[pd.DataFrame, bool]:
    if len(text) - len(start) > _WORTH_ARROW and start.count('"') % 2 == 0:
        rows, numbers = _rows(start, separator, line)
        rest = _regular_block(text[len(start) :], separator, len(rows[-1]))
        if rest is not None:
            below = cells_from_columns(rest, line + _line_ends(start))
            return stacked(cells_from_rows(rows, numbers), below), False
    rows, numbers = _rows(text, separator, line)
    unfinished = not text.endswith(("\n", "\r"))
    cut_short = unfinished and len(rows) > 1 and len(rows[-1]) < len(rows[-2])
    return cells_from_rows(rows, numbers), cut_short


def _regular_block(text: str, separator: str, width: int) -> pa.Table | None:
    """None unless every line is one row of `width` cells, so that line numbers stay true."""
    if not width or ('"' in text and (f'{separator} "' in text or text.count('"') % 2)):
        return None
    names = list(map(str, range(width)))
    try:
        block = pyarrow.csv.read_csv(
            pa.BufferReader(text.encode()),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=2**26),
            pyarrow.csv.ParseOptions(
                delimiter=separator, newlines_in_values=True, ignore_empty_lines=False
            ),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    return block if len(block) == _line_ends(text) + (text[-1] not in "\r\n") else None


def _rows(text: str, separator: str, first_line: int) -> tuple[list[list[str]], list[int]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows, lines, line = [], [], first_line
    try:
        for row in reader:
            if len(row) > limits.MAX_COLUMNS:
                raise UnreadableError(
                    f"line {line}: there are more than {limits.MAX_COLUMNS:,} columns."
                )
            rows.append(row)
            lines.append(line)
            line = first_line + reader.line_num
    except csv.Error as error:
        raise UnreadableError(f"line {line}: {error}. Is a quotation mark left open?") from None
    if rows and _ends_inside_quotes(text, rows[-1]):
        raise UnreadableError(f"line {lines[-1]}: a quotation mark is left open, or cut short.")
    return rows, lines


def _ends_inside_quotes(text: str, last_row: list[str]) -> bool:
    return bool(last_row) and text.count('"') % 2 == 1 and text.endswith(f'"{last_row[-1]}')


def _line_ends(text: str) -> int:
    lone_returns = text.count("\r") - text.count("\r\n") if "\r" in text else 0
    return text.count("\n") + lone_returns
