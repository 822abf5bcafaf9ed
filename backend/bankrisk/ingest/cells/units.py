"""The unit of spreads and rates: stated by the file or the user, or the only one that can be."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bankrisk.ingest.cells import numbers
from bankrisk.ingest.document import Document
from bankrisk.ingest.problems import AmbiguousFileError
from bankrisk.ingest.tables.table import Column, Table
from bankrisk.quant.arrays import Floats

SCALES = {"bp": 1e-4, "percent": 1e-2, "decimal": 1.0}
_IN_WORDS = {"bp": "basis points", "percent": "percent", "decimal": "decimals"}


@dataclass(frozen=True)
class Quantity:
    """`evident` gives the only unit in which values make sense, if there is just one.

    A median outside `believable`, as decimals, shows that a stated unit is wrong.
    """

    name: str
    evident: Callable[[Floats], str | None]
    believable: tuple[float, float]


def _unit_of_spreads(values: Floats) -> str | None:
    """As percent these would be a median of 3,000 bp or more, or of under 3 bp."""
    typical = np.median(values)
    return "bp" if typical >= 30 else "decimal" if typical < 0.03 else None


def _unit_of_rates(values: Floats) -> str | None:
    """Below a half they could be decimals, or percent near the zero bound."""
    return "percent" if 0.5 <= values.max() <= 30 else None


SPREADS = Quantity("spreads", _unit_of_spreads, (1e-4, 2.0))
RATES = Quantity("rates", _unit_of_rates, (0.0, np.inf))


def note(document: Document, name: str, unit: str) -> None:
    earlier = document.settled.setdefault(name, _IN_WORDS[unit])
    if _IN_WORDS[unit] not in earlier:
        document.settled[name] = f"{earlier}, {_IN_WORDS[unit]}"


def as_decimals(
    table: Table, columns: Sequence[tuple[Column, str | None]], quantity: Quantity
) -> list[Floats]:
    """Columns, each with the unit that the file states for it. A cell may carry its own."""
    values = [table.numbers(column, in_bp=True) for column, _ in columns]
    signs = [_signs(table, column) for column, _ in columns]
    scales = {}
    for stated in {unit for _, unit in columns}:
        alike = [n for n, (_, unit) in enumerate(columns) if unit == stated]
        bare = np.abs(np.concatenate([values[n][np.isnan(signs[n])] for n in alike]))
        if (bare > 0).any():
            scales[stated] = SCALES[_unit(table, bare[bare > 0], stated, quantity)]
    decimals = []
    for (column, stated), value, sign in zip(columns, values, signs, strict=True):
        for unit in ("bp", "percent"):
            if (signed := sign == SCALES[unit]).any():
                note(table.document, quantity.name, unit)
                if stated in SCALES.keys() - {unit}:
                    table.reject(
                        signed, column, f"is in {_IN_WORDS[unit]}, not {_IN_WORDS[stated]}"
                    )
                    value[signed] = np.nan
        decimals.append(value * np.where(np.isnan(sign), scales.get(stated, 0.0), sign))
    return decimals


def _signs(table: Table, column: Column) -> Floats:
    """The scale that a cell's own % or bp gives; NaN where it has neither."""
    in_bp = numbers.end_in_bp(table.text(column))
    return np.select(
        [table.percent_signs(column), in_bp], [SCALES["percent"], SCALES["bp"]], np.nan
    )


def _unit(table: Table, bare: Floats, stated: str | None, quantity: Quantity) -> str:
    document, typical = table.document, float(np.median(bare))
    given, (low, high) = document.options.unit, quantity.believable
    examples, advice = f"{quantity.name} such as {typical:g}", "Pass --unit bp, percent or decimal."
    is_believable = stated and low <= typical * SCALES[stated] <= high
    if stated and is_believable and given not in (None, stated):
        document.refuse(f"the file states {_IN_WORDS[stated]}, which contradicts --unit {given}.")
    if stated and not is_believable and not given:
        words = _IN_WORDS[stated]
        document.refuse(f"{examples} can hardly be in {words}, as the file says. {advice}")
    # The parts of a long file share one unit; the sheets of a workbook need not.
    earlier = document.settled.get(quantity.name) if document.is_part else None
    shared = next((unit for unit, words in _IN_WORDS.items() if words == earlier), None)
    unit = given or stated or shared or quantity.evident(bare)
    if unit is None:
        cause = f"the file does not say the unit of {examples}. {advice}"
        document.refuse(cause, AmbiguousFileError)
    note(document, quantity.name, unit)
    return unit
