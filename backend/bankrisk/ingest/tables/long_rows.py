"""From a column per series to a row per value."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.quant.arrays import Floats


def long_rows(
    rows: pd.DataFrame, columns: Sequence[tuple[dict[str, Any], Floats]], name: str
) -> pd.DataFrame:
    """Each dated value with the facts of its row and of its column, which stand over the row's.

    `rows` are some of a table's `rows`; a column is its facts and a value for each of those rows.
    """
    values = np.stack([column for _, column in columns])
    in_column, in_row = np.nonzero(~np.isnan(values))
    long = rows.take(in_row).reset_index(drop=True).assign(**{name: values[in_column, in_row]})
    for fact, stated in pd.DataFrame([facts for facts, _ in columns]).items():
        if stated.notna().any():
            stated = stated.take(in_column).reset_index(drop=True)
            long[fact] = stated.fillna(long[fact]) if fact in long else stated
    return long.dropna(subset="date")
