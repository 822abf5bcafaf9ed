"""Fewer points for the screen, without losing a peak."""

import numpy as np

from bankrisk_dashboard.common.client import Json

# As many as the widest chart has pixels across.
MOST_POINTS = 1200


def is_line(trace: Json) -> bool:
    """With no marker at each point."""
    return trace.get("mode") == "lines" or "maxdisplayed" in trace.get("marker", {})


def thinned(trace: Json) -> Json:
    """Keeps the highest and lowest point of each short run, both ends, and the edges of gaps."""
    if not is_line(trace) or "stackgroup" in trace or len(trace["y"]) <= MOST_POINTS:
        return trace
    values = np.array(trace["y"], dtype=float)
    count = len(values)
    run = -(-2 * count // MOST_POINTS)
    runs = np.pad(values, (0, -count % run), constant_values=np.nan).reshape(-1, run)
    starts = np.arange(len(runs)) * run
    highs = starts + np.nan_to_num(runs, nan=-np.inf).argmax(axis=1)
    lows = starts + np.nan_to_num(runs, nan=np.inf).argmin(axis=1)
    gaps = np.flatnonzero(np.isnan(values))
    kept = np.concatenate([[0, count - 1], highs, lows, gaps - 1, gaps, gaps + 1])
    places = np.unique(kept.clip(0, count - 1)).tolist()
    return trace | {axis: [trace[axis][place] for place in places] for axis in "xy"}
