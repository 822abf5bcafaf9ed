"""What every layout of interest rates shares."""

from typing import Any

import numpy as np
import pandas as pd

from bankrisk.ingest.cells import terms, units, vocabulary
from bankrisk.ingest.tables.long_rows import long_rows
from bankrisk.ingest.tables.quote_grids import QuoteGrid, Series
from bankrisk.ingest.tables.table import Column, Table
from bankrisk.quant.arrays import Floats
from bankrisk.quant.rounding import tidy


def percent_rates(table: Table, column: Column) -> Floats:
    """A column in percent, as decimals."""
    units.note(table.document, "rates", "percent")
    return _checked(table, column, table.numbers(column) / 100)


def grid_rates(grid: QuoteGrid, columns: list[Series]) -> tuple[pd.DataFrame, int]:
    """A row for each rate, and the number of cells without one."""
    table, columns = grid.table, _one_per_tenor(grid, columns)
    labels = [series.label for series in columns]
    keys = {"date": grid.dates(), "kind": grid.terms("kind", _kind, "par or zero", "par")}
    if not all(label.currency for label in labels):
        keys["currency"] = _currencies(grid)
    if not all(label.tenor for label in labels):
        keys["tenor_years"] = grid.tenors(terms.tenor_years, "a tenor such as 3M or 10Y")
    if keys.get("tenor_years", "") is None:
        table.document.refuse("the rates have no tenor. Pass --fill tenor=5Y, or whichever it is.")
    if not table.has("currency") and np.any(pd.isna(keys.get("currency", ""))):
        table.document.refuse("the rates have no currency. Pass --fill currency=EUR, or another.")
    grid.drop_overruled(labels)
    rows = table.good_rows(**keys, source=grid.surroundings.peek("vendor") or "plain")
    kept = table.body.index.isin(rows.index)
    stated = [(series.position, grid.stated_unit(series.label)) for series in columns]
    rates = [
        (
            {
                "date": series.date,
                "currency": series.label.currency,
                "tenor_years": terms.tenor_years(series.label.tenor or ""),
                "kind": series.label.kind,
                "source": series.label.vendor,
            },
            _checked(table, series.position, values)[kept],
        )
        for series, values in zip(
            columns, units.as_decimals(table, stated, units.RATES), strict=True
        )
    ]
    long = long_rows(rows, rates, "rate")
    return long, len(rows) * len(columns) - len(long)


def _currencies(grid: QuoteGrid) -> Any:
    expected = "a currency such as EUR"
    position = grid.column_of(lambda text: text.lower() in vocabulary.CURRENCIES.split())
    if position is not None and not grid.table.has("currency"):
        return grid.table.terms(position, terms.currency, expected)
    return grid.terms("currency", terms.currency, expected, None)


def _one_per_tenor(grid: QuoteGrid, columns: list[Series]) -> list[Series]:
    """Of one rate given twice, the column that states its unit. Two that differ are two curves."""
    table, kept, firsts = grid.table, [], dict[Any, Series]()
    for series in sorted(columns, key=lambda series: not series.label.unit):
        label = series.label
        key = (series.date, label.currency, terms.tenor_years(label.tenor or ""), label.kind)
        first = firsts.setdefault((*key, label.vendor), series)
        if first is not series and not series.date:
            ours, theirs = table.sample(series.position), table.sample(first.position)
            if first.label.unit and np.allclose(ours * 100, theirs, atol=0.01, equal_nan=True):
                continue
            if (np.abs(ours - theirs) > 0).any():
                table.document.refuse(
                    f"the columns {table.headers[first.position]!r} and "
                    f"{table.headers[series.position]!r} give different rates for one currency and "
                    "tenor. Keep only the riskless one, or write each one's currency in its header."
                )
        kept.append(series)
    return kept


def _kind(text: str) -> str | None:
    return text.lower() if text.lower() in ("par", "zero") else None


def _checked(table: Table, column: Column, rates: Floats) -> Floats:
    implausible = (rates < -0.1) | (rates > 1)
    table.reject(implausible, column, "is not a rate between -10 and 100 percent")
    return tidy(np.where(implausible, np.nan, rates))
