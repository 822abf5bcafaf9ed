"""Joining what was read from the parts of a long file, or from the files of an archive."""

import re
from collections import Counter

import pandas as pd
from pandas.api.types import union_categoricals

from bankrisk.ingest.parsed import Parsed

_COUNTED = re.compile(r"(\d[\d,]*) (.*)")


def compact(parsed: Parsed) -> Parsed:
    """Texts become categories, which takes a row from about 170 bytes to 60."""
    for name, frame in parsed.tables.items():
        texts = [column for column in frame if frame[column].dtype == "str"]
        parsed.tables[name] = frame.astype(dict.fromkeys(texts, "category"))
    return parsed


def joined(parts: list[Parsed]) -> Parsed:
    """The parts are emptied on the way, so that their rows are never held twice."""
    if len(parts) == 1:
        return parts[0]
    whole = Parsed(warnings=_summed([warning for part in parts for warning in part.warnings]))
    for part in parts:
        whole.institutions |= part.institutions
        whole.ignored += part.ignored
        whole.assumed |= part.assumed
        whole.doubts += [doubt for doubt in part.doubts if doubt not in whole.doubts]
    for name in dict.fromkeys(name for part in parts for name in part.tables):
        frames = [part.tables.pop(name) for part in parts if name in part.tables]
        shared = [column for column in frames[0] if all(column in frame for frame in frames)]
        columns = {column: _stacked([frame.pop(column) for frame in frames]) for column in shared}
        whole.tables[name] = pd.DataFrame(columns, copy=False)
    return whole


def _stacked(columns: list[pd.Series]) -> pd.Series:
    if all(isinstance(column.dtype, pd.CategoricalDtype) for column in columns):
        return pd.Series(union_categoricals(columns))
    return pd.concat(columns, ignore_index=True)


def _summed(warnings: list[str]) -> list[str]:
    """Warnings that differ only in the count that opens them become one."""
    counts: Counter[str] = Counter()
    for match in filter(None, map(_COUNTED.fullmatch, warnings)):
        counts[match[2]] += int(match[1].replace(",", ""))
    others = dict.fromkeys(warning for warning in warnings if not _COUNTED.fullmatch(warning))
    return [*others, *(f"{count:,} {rest}" for rest, count in counts.items())]
