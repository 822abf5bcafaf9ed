"""Estimates as files. Every format has the same columns as the API's rows."""

import csv
import io
import json
from collections.abc import Iterable, Iterator
from typing import IO, Any

import sqlalchemy as sa

from bankrisk.errors import InvalidRequestError
from bankrisk.operations.estimates.selecting import COLUMNS, public_rows
from bankrisk.store import properties
from bankrisk.store.results import estimate_reads
from bankrisk.store.results.estimate_reads import Selection

Batches = Iterable[list[dict[str, Any]]]
_EXCEL_ROWS = 1_048_576


def row_batches(connection: sa.Connection, selection: Selection) -> Batches:
    simulated = properties.is_simulated(connection)
    for points in estimate_reads.batches(connection, selection):
        yield public_rows(points, simulated=simulated)


def csv_chunks(batches: Batches) -> Iterator[bytes]:
    """No cell needs guarding against spreadsheets: ids start with a letter or a digit."""
    yield ",".join(COLUMNS).encode() + b"\n"
    for rows in batches:
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(_flat, rows))
        yield text.getvalue().encode()


def write_csv(batches: Batches, target: IO[bytes]) -> None:
    target.writelines(csv_chunks(batches))


def write_json(batches: Batches, target: IO[bytes]) -> None:
    separator = b"\n"
    target.write(b"[")
    for rows in batches:
        for row in rows:
            target.write(separator + json.dumps(row, default=str).encode())
            separator = b",\n"
    target.write(b"\n]\n")


def write_parquet(batches: Batches, target: IO[bytes]) -> None:
    import pyarrow as pa
    import pyarrow.parquet

    text, number = pa.string(), pa.float64()
    types = (pa.date32(), text, text, text, number, number, pa.list_(text), pa.int64())
    schema = pa.schema(zip(COLUMNS, types, strict=True))
    with pyarrow.parquet.ParquetWriter(target, schema) as writer:
        for rows in batches:
            writer.write_table(pa.Table.from_pylist(rows, schema))


def write_xlsx(batches: Batches, target: IO[bytes]) -> None:
    import xlsxwriter

    options = {
        "constant_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "default_date_format": "yyyy-mm-dd",
    }
    with xlsxwriter.Workbook(target, options) as workbook:
        sheet = workbook.add_worksheet("estimates")
        sheet.set_column(0, len(COLUMNS) - 1, 16)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, COLUMNS, workbook.add_format({"bold": True}))
        for number, row in enumerate((row for rows in batches for row in rows), start=1):
            if number >= _EXCEL_ROWS:
                raise InvalidRequestError(
                    "There are more rows than a worksheet holds. Narrow the dates, or use parquet."
                )
            sheet.write_row(number, 0, _flat(row))


WRITERS = {"csv": write_csv, "json": write_json, "xlsx": write_xlsx, "parquet": write_parquet}


def _flat(row: dict[str, Any]) -> list[Any]:
    return [";".join(row[name]) if name == "flags" else row[name] for name in COLUMNS]
