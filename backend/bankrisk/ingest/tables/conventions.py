"""Settling, once for a file, how its dates and numbers are written."""

from typing import Protocol

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import dates, numbers
from bankrisk.ingest.document import Document
from bankrisk.ingest.formats.sheets import Sheet
from bankrisk.ingest.problems import AmbiguousFileError

Column = str | int


class Cells(Protocol):
    """As much of a table as shows how it is written."""

    document: Document
    sheet: Sheet
    header_row: int
    body: pd.DataFrame

    def text(self, column: Column) -> pd.Series: ...

    def place(self, row: int, column: Column | None) -> str: ...


def date_order(table: Cells, column: Column, texts: list[str], usual: str | None) -> str:
    """A column that does not settle the order follows the file's other columns of dates."""
    document = table.document
    if dates.half_converted(texts):
        document.refuse(
            f"{table.place(table.header_row, column)}: the days up to the 12th are written "
            "unlike the others, as when a spreadsheet has swapped their day and month. Export "
            "the file again."
        )
    if stated := document.options.date_order:
        return document.settled.setdefault("date order", stated)
    if document.is_part and "date order" in document.settled:
        return document.settled["date order"]
    try:
        order = dates.infer_order(texts, document.settled.get("date order", usual))
    except dates.AmbiguousDateError as error:
        if (order := _order_of_other_columns(table)) is None:
            row = _first_row_with(table.text(column), str(error)) or table.header_row
            doubt = "the year" if "ymd" in error.orders else "the month"
            document.refuse(
                f"{table.place(row, column)}: the dates do not settle whether {str(error)!r} has "
                f"the day or {doubt} first. Pass --date-order {error.orders}.",
                AmbiguousFileError,
            )
    if order:
        document.settled.setdefault("date order", order)
    return order or "dmy"


def trading_days(document: Document, texts: list[str], days: np.ndarray) -> np.ndarray:
    """The days that a column of dates means, where its cells are periods or moved midnights."""
    if len(days) and np.isnat(days).all():
        days = np.array(list(map(dates.period_end, texts)), "datetime64[D]")
        if not np.isnat(days).all():
            document.settled["dates"] = "the last day of each period"
        return days
    moved, doubtful = dates.moved_midnights(texts, days)
    if moved.any():
        first = int(moved.argmax())
        document.warnings.append(
            f"Times such as {texts[first]!r} fall on Sundays and never on Fridays, so they are "
            f"midnight in the market's own time zone: that one is read as {days[first] + 1}."
        )
    if doubtful:
        document.warnings.append(
            "Some times are 22:00 or 23:00 UTC, which is the next day's midnight in Europe. They "
            "are read as written; if they mean the next day, export the dates without a time."
        )
    return days + moved


def decimal_mark(table: Cells) -> str:
    document = table.document
    if stated := document.options.decimal:
        return document.settled.setdefault("decimal mark", stated)
    if document.is_part and "decimal mark" in document.settled:
        return document.settled["decimal mark"]
    columns = [column for _, column in table.body.items()]
    try:
        mark = numbers.infer_decimal(columns, comma_is_usual=_may_be_continental(table))
    except numbers.AmbiguousNumberError as error:
        row = next(filter(None, (_first_row_with(c, str(error)) for c in columns)), 0)
        document.refuse(
            f"{table.place(row or table.header_row, None)}: the numbers do not settle whether "
            f"{str(error)!r} has a decimal mark or a thousands mark. "
            "Pass --decimal point or comma.",
            AmbiguousFileError,
        )
    if mark:
        document.settled.setdefault("decimal mark", mark)
    return mark or "point"


def _may_be_continental(table: Cells) -> bool:
    """Semicolons suggest it. Tabs suggest nothing, but 1.266 in a column with 980 does."""
    if table.sheet.separator in ("", ",", ";"):
        return table.sheet.separator == ";"
    return any(
        cells.str.fullmatch(r"\d{1,3}\.\d{3}").any() and cells.str.fullmatch(r"\d{2,3}").any()
        for _, cells in table.body.items()
    )


def _order_of_other_columns(table: Cells) -> str | None:
    """One day's option quotes have a single date, but their expiries show the order."""
    dated = (cells for _, cells in table.body.items() if cells.head(1).str.match(r"\d+[-/]").any())
    try:
        return dates.infer_order(text for cells in dated for text in cells.unique())
    except dates.AmbiguousDateError:
        return None


def _first_row_with(cells: pd.Series, text: str) -> int | None:
    return next(iter(cells.index[cells.str.contains(text, regex=False)]), None)
