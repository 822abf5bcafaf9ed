"""Banks' series beside their peers': as they are, rebased, or as a ratio or difference."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from bankrisk.operations.estimates.peers import Quartiles, standing
from bankrisk.quant.arrays import Dates, Floats

Scale = Literal["level", "rebased", "ratio", "difference"]
Line = dict[str, Any]


@dataclass(frozen=True)
class Comparison:
    """`base_date` is the day on which rebased lines are 1; None if each starts at 1 by itself."""

    lines: list[Line]
    peers: Quartiles
    warnings: list[str]
    base_date: str | None = None


def compared(lines: Sequence[Line], peers: Quartiles, scale: Scale) -> Comparison:
    if scale == "level" or not lines:
        return Comparison(list(lines), peers, [])
    return _rebased(lines, peers) if scale == "rebased" else _against(lines, peers, scale)


def _rebased(lines: Sequence[Line], peers: Quartiles) -> Comparison:
    """On the first day that all have reached, so that they are measured over the same time."""
    day = max(line["dates"][0] for line in lines)
    shared = all(line["dates"][-1] >= day for line in lines)

    def base(dates: Dates, values: Floats) -> float:
        place = np.searchsorted(dates, np.datetime64(day), side="right") - 1 if shared else 0
        return float(values[max(place, 0)])

    kept, warnings = [], []
    for line in lines:
        dates, values = _arrays(line)
        if (first := base(dates, values)) > 0:
            kept.append(line | {"values": (values / first).tolist()})
        else:
            warnings.append(f"{line['institution']} starts at or below zero, so is not rebased.")
    median = base(peers.dates, peers.levels[:, 1]) if len(peers.dates) else 0
    rebased = _with_levels(peers, peers.levels / (median if median > 0 else np.nan))
    return Comparison(kept, rebased, warnings, day.isoformat() if shared else None)


def _against(lines: Sequence[Line], peers: Quartiles, scale: Scale) -> Comparison:
    if not len(peers.dates):
        return Comparison([], peers, ["Too few banks of the group have this measure for a median."])
    median, warnings = peers.levels[:, 1], []
    if scale == "ratio" and (median <= 0).any():
        median = np.where(median > 0, median, np.nan)
        warnings.append("There is no ratio on days when the peers' median is at or below zero.")
    relative = np.divide if scale == "ratio" else np.subtract
    kept = []
    for line in lines:
        dates, values = _arrays(line)
        # A sampled median is known on its own days only, so the bank's value is taken to those.
        days = peers.dates if peers.sampled else dates
        found = relative(standing(dates, values, days), standing(peers.dates, median, days))
        days, found = days[np.isfinite(found)], found[np.isfinite(found)]
        flags = [line["flags"][p] for p in np.searchsorted(dates, days, side="right") - 1]
        if len(days):
            kept.append(line | {"dates": days.tolist(), "values": found.tolist(), "flags": flags})
    return Comparison(kept, _with_levels(peers, relative(peers.levels, median[:, None])), warnings)


def _with_levels(peers: Quartiles, levels: Floats) -> Quartiles:
    kept = np.isfinite(levels).all(axis=1)
    return replace(peers, dates=peers.dates[kept], levels=levels[kept], banks=peers.banks[kept])


def _arrays(line: Line) -> tuple[Dates, Floats]:
    return np.array(line["dates"], "datetime64[D]"), np.array(line["values"])
