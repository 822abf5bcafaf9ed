"""The numbers behind a trace, as the API gave them: what a chart's CSV and xlsx hold.

A trace lists its tables under the key `numbers`. One without it is decoration, and is not exported.
"""

from dataclasses import dataclass, replace
from typing import Any

from bankrisk_dashboard.common.client import Json


@dataclass(frozen=True)
class Numbers:
    """A column is a list, or one value for all rows. `unit` is for numbers of no measure.

    In `steps`, each row holds until the next.
    """

    columns: Json
    measure: Json | None = None
    unit: str = ""
    steps: bool = False

    def rows(self) -> list[Json]:
        unit = self.measure["unit"] if self.measure else self.unit
        lists = {name: cells for name, cells in self.columns.items() if isinstance(cells, list)}
        return [
            self.columns | dict(zip(lists, cells, strict=True)) | {"unit": unit}
            for cells in zip(*lists.values(), strict=True)
        ]

    def cells(self, column: str) -> list[Any]:
        """Those that are not blank; one for a column that has one value for all rows."""
        cells = self.columns.get(column)
        return list(filter(None, cells if isinstance(cells, list) else [cells]))

    @property
    def last_date(self) -> str | None:
        return max(self.cells("date"), default=None)

    def between(self, first: str, last: str) -> "Numbers":
        dates = self.columns.get("date")
        if not isinstance(dates, list):
            return self
        if self.steps:
            first = max((day for day in dates if day <= first), default=first)
        kept = [place for place, day in enumerate(dates) if day and first <= day <= last]
        columns = {
            name: [cells[place] for place in kept] if isinstance(cells, list) else cells
            for name, cells in self.columns.items()
        }
        return replace(self, columns=columns)


def of_series(label: str, series: Json, measure: Json) -> Numbers:
    columns = {"series": label, "date": series["dates"]}
    columns |= {key: series.get(key) for key in ("institution", "measure", "tier", "horizon")}
    return Numbers(columns | {"value": series["values"], "flags": series.get("flags")}, measure)


def of_estimates(label: str, rows: list[Json], measure: Json) -> Numbers:
    keys = ("date", "institution", "measure", "tier", "horizon", "value")
    columns = {key: [row.get(key) for row in rows] for key in keys}
    flags = [";".join(row["flags"]) for row in rows]
    return Numbers({"series": label} | columns | {"flags": flags}, measure)


def of_pairs(banks: list[str], cells: list[list[float]], other: str, unit: str) -> Numbers:
    """A square table; `other` names the column of the second bank."""
    columns = {
        "institution": [bank for bank in banks for _ in banks],
        other: banks * len(banks),
        "value": [cell for row in cells for cell in row],
    }
    return Numbers(columns, unit=unit)
