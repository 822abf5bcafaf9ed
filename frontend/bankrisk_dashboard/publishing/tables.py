"""A chart's numbers as CSV and xlsx: the API's, in decimals, with every point."""

import csv
import io
from datetime import date
from typing import Any

from bankrisk_dashboard.common.client import ApiError, Json
from bankrisk_dashboard.publishing.exhibits import SIMULATED, Exhibit

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_EXCEL_ROWS = 1_048_576


def as_csv(exhibit: Exhibit) -> bytes:
    """The title and source are columns, since any other line would trip a CSV reader."""
    headers, rows = _table(exhibit)
    about = {"title": exhibit.title, "source": exhibit.source}
    about["data_date"] = exhibit.drawing.data_date or ""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*headers, *about])
    writer.writerows(map(_inert, [*row, *about.values()]) for row in rows)
    # Without the byte-order mark, Excel misreads accented names.
    return text.getvalue().encode("utf-8-sig")


def as_xlsx(exhibit: Exhibit) -> bytes:
    import xlsxwriter

    headers, rows = _table(exhibit)
    if len(rows) >= _EXCEL_ROWS:
        raise ApiError(422, "There are more rows than a worksheet holds. Use CSV.")
    about = [
        ("Title", exhibit.title),
        ("Units", "As in the column `unit`. Rates, spreads and probabilities are decimals."),
        ("Source", exhibit.source.removeprefix("Source: ")),
        ("Data to", exhibit.drawing.data_date),
        *([("Warning", SIMULATED)] * exhibit.simulated),
    ]
    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, options | {"default_date_format": "yyyy-mm-dd"}) as workbook:
        sheet, notes = workbook.add_worksheet("numbers"), workbook.add_worksheet("about")
        for each in (sheet, notes):
            # Even with those options, `write` would take "{=...}" for an array formula.
            each.add_write_handler(str, _write_text)
        sheet.set_column(0, len(headers) - 1, 18)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, headers, workbook.add_format({"bold": True}))
        for number, row in enumerate(rows, start=1):
            sheet.write_row(number, 0, map(_typed, headers, row))
        notes.set_column(1, 1, 100)
        for number, line in enumerate(about):
            notes.write_row(number, 0, line)
    return file.getvalue()


def _table(exhibit: Exhibit) -> tuple[list[str], list[list[Any]]]:
    rows: list[Json] = [row for table in exhibit.drawing.numbers for row in table.rows()]
    for row in rows:
        if exhibit.simulated and "simulated" not in (flags := row.get("flags") or ""):
            row["flags"] = f"{flags};simulated".lstrip(";")
    headers = list(dict.fromkeys(name for row in rows for name in row))
    return headers, [[row.get(name) for name in headers] for row in rows]


def _inert(cell: Any) -> Any:
    """A spreadsheet would run a name such as =1+1; after an apostrophe it is text."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def _typed(header: str, cell: Any) -> Any:
    return date.fromisoformat(cell) if header == "date" and cell else cell


def _write_text(sheet: Any, *arguments: Any) -> int:
    return int(sheet.write_string(*arguments))
