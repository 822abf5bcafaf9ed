"""Splits, from a file that gives each close both as traded and as adjusted."""

import numpy as np
import pandas as pd

from bankrisk.quant.arrays import Floats

# Ordinary dividends move the adjustment too, but by less. A spin-off moves it more, and is rightly
# treated as a split: it is no loss to the holder either.
_LEAST_STEP = np.log(1.04)
_ROUNDING = 0.005


def splits_between(days: pd.Series, closes: Floats, adjusted: Floats) -> Floats:
    """For one share's rows in any order: new shares for each old one on an ex-date, else NaN."""
    usable = np.flatnonzero(days.notna().to_numpy() & (closes > 0) & (adjusted > 0))
    rows = usable[np.argsort(days.to_numpy()[usable], kind="stable")]
    steps = -np.diff(np.log(closes[rows] / adjusted[rows]))
    blur = _ROUNDING / closes[rows] + _ROUNDING / adjusted[rows]
    stepped = np.abs(steps) > _LEAST_STEP + blur[1:] + blur[:-1]
    splits = np.full(len(closes), np.nan)
    splits[rows[1:][stepped]] = [float(f"{ratio:.3g}") for ratio in np.exp(steps[stepped])]
    return splits


def of_each_firm(closes: pd.DataFrame, adjusted: Floats) -> pd.DataFrame:
    """Observations of splits, from several firms' closes and the adjusted close of each."""
    splits, values = np.full(len(closes), np.nan), closes["value"].to_numpy()
    for rows in closes.groupby("institution").indices.values():
        splits[rows] = splits_between(closes["date"].iloc[rows], values[rows], adjusted[rows])
    return closes.assign(series="split", value=splits).dropna(subset="value")
