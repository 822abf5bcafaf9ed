"""The check that every layout of interest rates shares."""

import numpy as np

from bankrisk.ingest.table import Column, Table
from bankrisk.quant.arrays import Floats
from bankrisk.quant.rounding import tidy


def percent_rates(table: Table, column: Column) -> Floats:
    """A column in percent, as decimals."""
    percent = table.numbers(column)
    implausible = (percent < -10) | (percent > 100)
    table.reject(implausible, column, "is not a rate between -10 and 100 percent")
    return tidy(np.where(implausible, np.nan, percent / 100))
