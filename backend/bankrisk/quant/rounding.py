"""Rounding away the last bits of a float, so that equal results compare equal when stored."""

import numpy as np

from bankrisk.quant.arrays import Floats

SIGNIFICANT_DIGITS = 12


def tidy(values: Floats) -> Floats:
    """Twelve significant digits: 1.1% and 110 bp become the same number."""
    values = np.asarray(values, dtype=float)
    with np.errstate(all="ignore"):
        decimals = SIGNIFICANT_DIGITS - 1 - np.floor(np.log10(np.abs(values)))
        scale = 10.0 ** np.clip(decimals, 0, 300)
        return np.where(np.isfinite(values), np.round(values * scale) / scale, values)
