"""A grid of text cells, which every format is brought to."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, zip_longest

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bankrisk.ingest import limits

HEADER_SEARCH_ROWS = 30
_PADDING = " \t\r\n\u00a0\u200b\ufeff\x1a"


@dataclass(frozen=True)
class Sheet:
    """Trimmed text cells, indexed by the row number that the user sees, without blank rows.

    A text file is one sheet with no name. `cut_short` marks one whose last line has no ending
    and fewer cells than the line before. A later part of a long file repeats the file's top rows,
    for their titles and header, and its own rows begin at `first_row`.
    """

    name: str
    cells: pd.DataFrame
    separator: str = ""
    cut_short: bool = False
    first_row: int = 0

    @cached_property
    def top(self) -> dict[int, list[str]]:
        """The rows that could be a header, since titles may stand above it."""
        rows = self.cells.head(HEADER_SEARCH_ROWS)
        return dict(zip(rows.index, rows.to_numpy().tolist(), strict=True))

    @cached_property
    def worded(self) -> dict[int, list[str]]:
        """Those with a word among them, which every layout would otherwise search in vain."""
        return {n: cells for n, cells in self.top.items() if any(map(str.isalpha, "".join(cells)))}


def cells_from_rows(rows: Sequence[Sequence[str]], numbers: Sequence[int]) -> pd.DataFrame:
    width = max(map(len, rows), default=0)
    limits.check_shape(len(rows), width)
    by_column = list(chain.from_iterable(zip_longest(*rows, fillvalue="")))
    return _cells(pa.chunked_array([pa.array(by_column, pa.large_string())]), width, numbers)


def cells_from_columns(columns: pa.Table, first_number: int) -> pd.DataFrame:
    """From columns of text without nulls."""
    chunks = [chunk for column in columns.columns for chunk in column.chunks]
    numbers = range(first_number, first_number + len(columns))
    return _cells(pa.chunked_array(chunks, pa.large_string()), columns.num_columns, numbers)


def stacked(upper: pd.DataFrame, lower: pd.DataFrame) -> pd.DataFrame:
    columns = range(max(upper.shape[1], lower.shape[1]))
    blocks = (block.reindex(columns=columns, fill_value="") for block in (upper, lower))
    return pd.concat(block.astype("str") for block in blocks)


def _cells(by_column: pa.ChunkedArray, width: int, numbers: Sequence[int]) -> pd.DataFrame:
    """All cells are trimmed in one call: a call per column is slow on a wide sheet."""
    height = len(numbers)
    texts = pc.utf8_trim(by_column, _PADDING)
    filled = (pc.binary_length(texts).to_numpy() > 0).reshape(width, height).any(axis=0)
    if not filled.all():
        texts, height = texts.filter(np.tile(filled, width)), int(filled.sum())
    columns = {n: pd.array(texts.slice(n * height, height), dtype="str") for n in range(width)}
    return pd.DataFrame(columns, index=np.asarray(numbers, dtype=int)[filled], copy=False)
