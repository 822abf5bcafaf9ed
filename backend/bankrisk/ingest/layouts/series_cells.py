"""Checks that every layout of prices, balance sheets and market series shares."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.ingest.tables.table import Column, Table
from bankrisk.quant.arrays import Floats
from bankrisk.quant.rounding import tidy
from bankrisk.series import SERIES

MARKET = ""


def checked_series(table: Table, column: Column, series: str, values: Floats) -> Floats:
    """Values in the stored unit, without those that the series cannot take."""
    allowed = SERIES[series].allowed
    impossible = (values <= allowed.low) | (values >= allowed.high)
    cause, negative = f"is not {allowed.expected}", impossible & (values < 0)
    table.reject(impossible & ~negative, column, cause)
    table.reject_negatives(negative, column, cause)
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
    rows = table.rows(series=series, value=values, **keys)
    is_gap = pd.isna(rows["date"].array) | pd.isna(rows["value"].array)
    return rows[~is_gap] if is_gap.any() else rows


def plain_observations(
    table: Table, values: Mapping[str, Floats], **keys: Any
) -> list[pd.DataFrame]:
    """A frame per series. A bad cell takes its whole row out."""
    return [
        table.good_rows(series=series, value=column, source="plain", **keys).dropna(subset="value")
        for series, column in values.items()
    ]
