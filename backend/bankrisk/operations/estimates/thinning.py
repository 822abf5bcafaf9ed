"""Fewer points of a series for a chart, without losing a peak."""

from typing import Any

import numpy as np

_COLUMNS = ("dates", "values", "flags")


def thinned(series: dict[str, Any], points: int | None) -> dict[str, Any]:
    """Keeps the highest and lowest value of each run of `bucket_days`, and both ends of the series
    and of each longer gap. So a step of more than twice that is a gap in the data."""
    if points is None or len(series["dates"]) <= points:
        return series
    days = np.array([day.toordinal() for day in series["dates"]])
    width = int((days[-1] - days[0]) // (points // 2) + 1)
    buckets = (days - days[0]) // width
    by_value = np.lexsort((series["values"], buckets))
    starts = np.flatnonzero(np.diff(buckets, prepend=-1))
    ends = np.append(starts[1:], len(days)) - 1
    gaps = np.flatnonzero(np.diff(days) > max(width, 7))
    kept = np.concatenate([[0, len(days) - 1], by_value[starts], by_value[ends], gaps, gaps + 1])
    places = np.unique(kept).tolist()
    columns = {name: [series[name][p] for p in places] for name in _COLUMNS if name in series}
    return series | columns | {"bucket_days": width}
