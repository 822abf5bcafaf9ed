"""A chart's numbers as CSV and xlsx: the API's, in decimals, with every point."""

import csv
import io
from collections.abc import Sequence
from datetime import date
from typing import Any

from bankrisk_dashboard.common.client import ApiError, Json
from bankrisk_dashboard.publishing.exhibits import SIMULATED, Exhibit

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_EXCEL_ROWS = 1_048_576
_UNITS = "As in the column `unit`. Rates, spreads and probabilities are decimals."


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
    about = [
        ("Title", exhibit.title),
        ("Units", _UNITS),
        ("Source", exhibit.source.removeprefix("Source: ")),
        ("Data to", exhibit.drawing.data_date),
        *([("Warning", SIMULATED)] * exhibit.simulated),
    ]
    return _written({"numbers": exhibit, "about": about})


def as_workbook(
    headings: list[str], entries: Sequence[tuple[str, Exhibit | str]], *, simulated: bool
) -> bytes:
    """A sheet for each chart, after a list of them. An entry is a title, and a chart or why not."""
    lines: list[Sequence[Any]] = [[line] for line in [*headings, *[SIMULATED] * simulated]]
    lines += [("Units", _UNITS), (), ("Sheet", "Title", "Data to", "Source")]
    numbers = {}
    for number, (title, found) in enumerate(entries, 1):
        if isinstance(found, str):
            lines.append((None, title, None, f"Not drawn. {found}"))
            continue
        numbers[sheet := f"chart {number}"] = found
        lines.append((sheet, title, found.drawing.data_date, found.source.removeprefix("Source: ")))
    return _written({"contents": lines, **numbers})


def _written(sheets: dict[str, Exhibit | Sequence[Sequence[Any]]]) -> bytes:
    import xlsxwriter

    options = {"strings_to_formulas": False, "strings_to_urls": False, "in_memory": True}
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, options | {"default_date_format": "yyyy-mm-dd"}) as workbook:
        for name, content in sheets.items():
            sheet = workbook.add_worksheet(name)
            # Even with those options, `write` would take "{=...}" for an array formula.
            sheet.add_write_handler(str, _write_text)
            if isinstance(content, Exhibit):
                _write_numbers(sheet, content, workbook.add_format({"bold": True}))
                continue
            sheet.set_column(0, 3, 12)
            sheet.set_column(1, 1, 90)
            for number, line in enumerate(content):
                sheet.write_row(number, 0, line)
    return file.getvalue()


def _write_numbers(sheet: Any, exhibit: Exhibit, bold: Any) -> None:
    headers, rows = _table(exhibit)
    if len(rows) >= _EXCEL_ROWS:
        raise ApiError(422, "There are more rows than a worksheet holds. Use CSV.")
    sheet.set_column(0, len(headers), 18)
    sheet.freeze_panes(1, 0)
    sheet.write_row(0, 0, headers, bold)
    for number, row in enumerate(rows, start=1):
        sheet.write_row(number, 0, map(_typed, headers, row))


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
