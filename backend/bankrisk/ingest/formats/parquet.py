"""Parquet files. Row 1 is the header, as it would be in a CSV file."""

from collections.abc import Iterator
from typing import IO

import pyarrow as pa

from bankrisk.ingest import limits
from bankrisk.ingest.formats.sheets import Sheet, cells_from_columns, cells_from_rows, stacked
from bankrisk.ingest.problems import UnreadableError

_CELLS_A_PART = 2_000_000


def sheets(file: IO[bytes], *, in_parts: bool) -> Iterator[Sheet]:
    import pyarrow.parquet

    try:
        source = pyarrow.parquet.ParquetFile(file)
        names, height = source.schema_arrow.names, source.metadata.num_rows
        limits.check_rows(height)
        limits.check_shape(0 if in_parts else height, len(names))
        # pandas stores an unnamed index under a name of its own.
        header = cells_from_rows([["" if n.startswith("__index_") else n for n in names]], [1])
        size, row = _CELLS_A_PART // max(len(names), 1), 2
        for rows in source.iter_batches(size) if in_parts and height else [source.read()]:
            texts = pa.table([_text(column) for column in rows.columns], names=names)
            yield Sheet("", stacked(header, cells_from_columns(texts, row)))
            row += len(rows)
        if row - 2 != height:
            raise pa.ArrowInvalid(f"it has {row - 2:,} of its {height:,} rows")
    except (pa.ArrowException, OSError, UnicodeError) as error:
        cause = " ".join(str(error).split())
        raise UnreadableError(f"the Parquet file is damaged or cut short ({cause}).") from None


def _text(column: pa.Array) -> pa.Array:
    if pa.types.is_nested(column.type):
        column = pa.nulls(len(column))
    texts = column.cast(pa.large_string()).fill_null("")
    texts.validate(full=True)  # The reader takes any bytes for text.
    return texts
