"""Numbers as people and vendors spell them, a column at a time."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from bankrisk.quant.arrays import Bools, Floats

_MISSING = (
    r"|<?na>?|n[/.] ?a\.?|n[/.]?d\.?|k\.a\.?|nan|nat|null|none|missing|\\n|[-–—:]|\.{1,3}|--"
    r"|#n/a.*|#n[av]|#(?:value|ref|num|null|div/0|wert)!|#name\?|\$\$er:.*"
)
_USUAL_MISSING = pa.array(["", "NA", "ND", "."], pa.large_string())
_GROUP = r"[ '’\x{a0}\x{202f}]"


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:(?:[{thousands}]\d{{3}})+|(?:{_GROUP}\d{{3}})+))"
    return rf"[-+]?(?:{whole}(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?"


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


class AmbiguousNumberError(ValueError):
    """Carries a number that reads differently with a decimal point and a decimal comma."""


def is_missing(texts: pd.Series) -> pd.Series:
    return pd.Series(_matches(texts, f"^(?:{_MISSING})$"), index=texts.index)


def end_in_bp(texts: pd.Series) -> Bools:
    return _matches(texts, r"bps?$")


def infer_decimal(columns: Iterable[pd.Series], *, comma_is_usual: bool) -> str | None:
    """Whether cells use a decimal "point" or "comma", from those that can be only one.

    None where no cell depends on it.
    """
    chunks = [chunk for column in columns for chunk in _arrow(column).chunks]
    cells = pa.chunked_array(chunks, pa.large_string())
    texts = _marked(cells, ",")
    if not comma_is_usual and not texts.str.fullmatch(_PATTERNS["comma"]).any():
        return "point" if pc.any(pc.match_substring(cells, ".")).as_py() else None
    dotted = _marked(cells, ".")
    texts = pd.concat([texts, dotted[~dotted.str.contains(",", regex=False)]])
    as_point, as_comma = (texts.str.fullmatch(_PATTERNS[mark]) for mark in ("point", "comma"))
    points, commas = (as_point & ~as_comma).sum(), (as_comma & ~as_point).sum()
    if points != commas:
        return "point" if points > commas else "comma"
    doubtful = texts[as_point & as_comma]
    if not comma_is_usual and not commas:
        doubtful = doubtful[doubtful.str.contains(",")]
    if len(doubtful):
        raise AmbiguousNumberError(doubtful.iloc[0])
    return "point" if points else None


def plain_numbers(texts: pd.Series) -> Floats | None:
    """The quick way, for a column of nothing but blanks and numbers such as 12.5; else None."""
    cells = _arrow(texts)
    blank = pc.is_in(cells, _USUAL_MISSING)
    try:
        values = pc.if_else(blank, None, cells).cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    floats: Floats = values.to_numpy().copy()
    return floats if np.isfinite(floats).sum() == len(floats) - values.null_count else None


def parse_numbers(texts: pd.Series, decimal: str) -> Floats:
    """NaN for anything that is not a finite number. A closing % or bp is dropped, not applied."""
    texts = _bare(texts)
    texts = texts.where(texts.str.fullmatch(_PATTERNS[decimal]))
    texts = texts.str.replace(rf"{_GROUP}|[{',' if decimal == 'point' else '.'}]", "", regex=True)
    numbers = (
        texts.str.replace(",", ".").astype("float64[pyarrow]").to_numpy(float, na_value=np.nan)
    )
    return np.where(np.isfinite(numbers), numbers, np.nan)


def _arrow(texts: pd.Series) -> pa.ChunkedArray:
    return texts.array.__arrow_array__()


def _matches(texts: pd.Series, pattern: str) -> Bools:
    """In any letter case, for which pandas would loop in Python."""
    found = pc.match_substring_regex(_arrow(texts), pattern, ignore_case=True)
    return np.asarray(found.fill_null(False), dtype=bool)


def _marked(cells: pa.ChunkedArray, mark: str) -> pd.Series:
    marked = cells.filter(pc.match_substring(cells, mark))
    return _bare(pd.Series(pd.array(pc.unique(marked), dtype="str")))


def _bare(texts: pd.Series) -> pd.Series:
    cells = pc.replace_substring_regex(_arrow(texts), r"(?i)^[$€£] ?|[ \x{a0}]?(%|bps?)$", "")
    cells = pc.replace_substring_regex(cells, r"^\(([\d.,]+)\)$|^[−–](.+)", r"-\1\2")
    return pd.Series(pd.array(cells, dtype="str"), index=texts.index)
