"""Numbers as people and vendors spell them, a column at a time."""

import numpy as np
import pandas as pd

from bankrisk.quant.arrays import Floats

_MISSING = r"(?i)|na|n/a|n\.a\.?|nan|null|none|nd|[-–—.]|--|#n/a.*|#na|\$\$er:.*"
_GROUP = r"[ '’\x{a0}\x{202f}]"


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:(?:[{thousands}]|{_GROUP})\d{{3}})+)"
    return rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


class AmbiguousNumberError(ValueError):
    """Carries a number that reads differently with a decimal point and a decimal comma."""


def is_missing(texts: pd.Series) -> pd.Series:
    return texts.str.fullmatch(_MISSING)


def infer_decimal(texts: pd.Series, *, comma_is_usual: bool) -> str:
    """Whether cells use a decimal "point" or "comma", from those that can be only one."""
    if not comma_is_usual and not texts.str.contains(",", regex=False).any():
        return "point"
    texts = _bare(texts[texts.str.contains("[.,]")])
    as_point, as_comma = (texts.str.fullmatch(_PATTERNS[mark]) for mark in ("point", "comma"))
    points, commas = (as_point & ~as_comma).sum(), (as_comma & ~as_point).sum()
    if points != commas:
        return "point" if points > commas else "comma"
    doubtful = texts[as_point & as_comma]
    if not comma_is_usual:
        doubtful = doubtful[doubtful.str.contains(",")]
    if len(doubtful):
        raise AmbiguousNumberError(doubtful.iloc[0])
    return "point"


def parse_numbers(texts: pd.Series, decimal: str) -> Floats:
    """NaN for anything that is not a finite number. A closing % is dropped, not applied."""
    texts = _bare(texts)
    texts = texts.where(texts.str.fullmatch(_PATTERNS[decimal]))
    texts = texts.str.replace(rf"{_GROUP}|[{',' if decimal == 'point' else '.'}]", "", regex=True)
    numbers = (
        texts.str.replace(",", ".").astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)
    )
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _bare(texts: pd.Series) -> pd.Series:
    return texts.str.removesuffix("%").str.rstrip(" \u00a0").str.replace("−", "-")
