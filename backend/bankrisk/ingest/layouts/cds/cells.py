"""Checks that every layout of CDS quotes shares."""

from typing import Any

import numpy as np
import pandas as pd

from bankrisk.ingest.parsed import Parsed
from bankrisk.ingest.tables.table import Column, Table
from bankrisk.quant.arrays import Floats
from bankrisk.quant.rounding import tidy

BP = 1e-4
# Ten times the widest quote seen in a bankruptcy: beyond it lie sentinels and wrong units.
_WIDEST_SPREAD = 50.0
_ABSENT = {"coupon": np.nan, "upfront": np.nan, "recovery": np.nan}


def checked_spreads(table: Table, column: Column, spreads: Floats) -> Floats:
    """Decimal spreads, without those that no market quotes."""
    table.reject_negatives(spreads < 0, column, "is a negative spread")
    table.reject(spreads > _WIDEST_SPREAD, column, f"is wider than {_WIDEST_SPREAD / BP:,.0f} bp")
    return tidy(np.where((spreads >= 0) & (spreads <= _WIDEST_SPREAD), spreads, np.nan))


def recoveries(table: Table, column: Column) -> Floats:
    """0.4, 40 and 40% are the same recovery."""
    values = table.numbers(column)
    values = np.where(table.percent_signs(column) | (values > 1), values / 100, values)
    impossible = (values < 0) | (values >= 1)
    table.reject(impossible, column, "is not a recovery from 0 up to 100%")
    return tidy(np.where(impossible, np.nan, values))


def par_quotes(table: Table, **columns: Any) -> pd.DataFrame:
    """One vendor column of par spreads, on the rows that have a date and a quote."""
    return table.rows(**_ABSENT | columns).dropna(subset=["date", "spread"])


def add_vendor_quotes(parsed: Parsed, frames: list[pd.DataFrame]) -> None:
    """Vendors pad with zeros where there is no quote."""
    if not frames:
        return
    quotes = pd.concat(frames, ignore_index=True)
    if zeros := int((quotes["spread"] == 0).sum()):
        parsed.warnings.append(f"{zeros:,} spreads of zero were read as missing.")
    absent = {name: value for name, value in _ABSENT.items() if name not in quotes}
    parsed.add("cds_quotes", [quotes[quotes["spread"] > 0].assign(**absent)])
