"""Checks that every layout of prices, balance sheets and market series shares."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.ingest.tables.table import Column, Table
from bankrisk.quant.arrays import Floats
from bankrisk.quant.rounding import tidy

MARKET = ""


@dataclass(frozen=True)
class _Range:
    """Open at both ends, in the stored unit."""

    low: float
    high: float
    expected: str


_POSITIVE = _Range(0, 1e15, "above zero")
_SPREAD = _Range(-0.1, 0.5, "a spread between -10 and 50 percent")
_RANGES = {
    "share_price": _POSITIVE,
    "market_cap": _POSITIVE,
    "assets": _POSITIVE,
    "liabilities": _POSITIVE,
    "book_equity": _Range(-1e15, 1e15, "an amount in millions"),
    "edf": _Range(0, 1, "a probability between 0 and 100 percent"),
    "return_on_assets": _Range(-10, 10, "a return between -1,000 and 1,000 percent"),
    "loans_to_assets": _Range(-1e-9, 1.5, "between 0 and 150 percent of assets"),
    "nonperforming_loans": _Range(-1e-9, 10, "between 0 and 1,000 percent of loans"),
    "net_charge_offs": _Range(-100, 100, "between -10,000 and 10,000 percent of loans"),
    "assets_to_equity": _Range(0.99, 1e9, "a leverage of 1 or more"),
    "reported_assets": _POSITIVE,
    "market_index": _POSITIVE,
    "riskless_rate": _Range(-0.1, 1, "a rate between -10 and 100 percent"),
    "vix": _Range(0, 1000, "an index level between 0 and 1,000"),
    "ted_spread": _SPREAD,
    "swap_spread": _SPREAD,
    "industrial_production": _POSITIVE,
}


def checked_series(table: Table, column: Column, series: str, values: Floats) -> Floats:
    """Values in the stored unit, without those that the series cannot take."""
    allowed = _RANGES[series]
    impossible = (values <= allowed.low) | (values >= allowed.high)
    table.reject(impossible, column, f"is not {allowed.expected}")
    return tidy(np.where(impossible, np.nan, values))


def plain_values(table: Table, columns: Mapping[str, tuple[str, float]]) -> dict[str, Floats]:
    """By series, those of {header: (series, stored units per unit)} that the table has."""
    values = {}
    for header, (series, scale) in columns.items():
        if table.has(header):
            if not header.endswith("_pct"):
                table.reject(table.percent_signs(header), header, "is in percent")
            values[series] = checked_series(table, header, series, table.numbers(header) * scale)
    return values


def observations(table: Table, series: str, values: Floats, **keys: Any) -> pd.DataFrame:
    """One vendor column, on the rows that have a date and a value."""
    return table.rows(series=series, value=values, **keys).dropna(subset=["date", "value"])


def plain_observations(
    table: Table, values: Mapping[str, Floats], **keys: Any
) -> list[pd.DataFrame]:
    """A frame per series. A bad cell takes its whole row out."""
    return [
        table.good_rows(series=series, value=column, source="plain", **keys).dropna(subset="value")
        for series, column in values.items()
    ]
