"""Any history cut to a period, and put on a log scale."""

import math
from datetime import date, timedelta
from typing import Any

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.charts.history import MOST_POINTS_MARKED
from bankrisk_dashboard.charts.thinning import is_line
from bankrisk_dashboard.common.client import Json

_PER_POINT = ("x", "y", "text", "customdata", "hovertext")
_MOST_LOG_TICKS = 7


def extent(figure: Json) -> tuple[str, str] | None:
    """The first and last day drawn. A trace marked `backdrop` counts for no axis's range."""
    days = [str(x)[:10] for t in figure["data"] if not t.get("backdrop") for x in t["x"] if x]
    return (min(days), max(days)) if days else None


def around(day: str) -> Json:
    """An axis for a history of one day, which Plotly would spread over two milliseconds."""
    return {"range": [str(date.fromisoformat(day) + timedelta(days)) for days in (-14, 14)]}


def cut(figure: Json, first: str, last: str) -> Json:
    """With its numbers, so that a download holds what is shown."""
    x_axis = figure["layout"]["xaxis"]
    has_cells = any(trace["type"] in ("bar", "heatmap") for trace in figure["data"])
    if first < last and not has_cells:
        x_axis = x_axis | {"range": [first, last]}
    traces = [cut_trace(trace, first, last) for trace in figure["data"]]
    return {"data": traces, "layout": figure["layout"] | {"xaxis": x_axis}}


def cut_trace(trace: Json, first: str, last: str) -> Json:
    trace = trace | {"numbers": [table.between(first, last) for table in trace.get("numbers", [])]}
    count = len(trace["x"])
    kept = [p for p, x in enumerate(trace["x"]) if x is None or first <= str(x)[:10] <= last]
    if trace.get("backdrop") or len(kept) == count:
        return trace

    def shortened(cells: Any) -> Any:
        is_per_point = isinstance(cells, list) and len(cells) == count
        return [cells[place] for place in kept] if is_per_point else cells

    if trace["type"] == "heatmap":
        return trace | {"x": shortened(trace["x"]), "z": list(map(shortened, trace["z"]))}
    trace |= {key: shortened(trace[key]) for key in _PER_POINT if key in trace}
    for part in trace.keys() & {"marker", "error_y"}:
        trace[part] = {key: shortened(cells) for key, cells in trace[part].items()}
    is_bare = trace.get("mode") == "lines" and trace.get("line", {}).get("width") != 0
    return (
        trace | {"mode": "lines+markers"} if is_bare and len(kept) <= MOST_POINTS_MARKED else trace
    )


def scaled(figure: Json, *, log: bool) -> tuple[Json, bool]:
    """With whether an axis had to stay linear, for a value below zero.

    Only time can be zoomed, since the other axes then fit themselves to the detail.
    """
    layout, refused = dict(figure["layout"]), False
    for name in [key for key in layout if key.startswith("yaxis")]:
        axis = layout[name] = layout[name] | {"fixedrange": True}
        own = [t for t in figure["data"] if t.get("yaxis", "y") == name.replace("axis", "")]
        if axis.get("type") in ("category", "log") or axis.get("visible") is False:
            continue
        values = [y for t in own if not t.get("backdrop") for y in t["y"] if y is not None]
        positive = [value for value in values if value > 0]
        if log and positive and min(values) >= 0:
            is_stacked = any("stackgroup" in trace or trace["type"] == "bar" for trace in own)
            axis.pop("range", None)
            axis |= {"type": "log"} if is_stacked else log_axis(min(positive), max(positive))
        else:
            refused |= log and bool(values)
            if positive and any(trace.get("backdrop") for trace in own):
                axis["range"] = [min(0, *values), 1.15 * max(positive)]
    return figure | {"layout": layout}, refused


def log_axis(lowest: float, highest: float) -> Json:
    """Plotly's own ticks between powers of ten are bare digits, which read as values."""
    low, high = math.log10(lowest), math.log10(highest)
    margin = 0.08 * (high - low) or 0.1
    axis = {"type": "log", "range": [low - margin, high + margin], "tickformat": ",~g"}
    if high - low < 0.7:
        return axis
    powers = range(math.floor(low) - 1, math.ceil(high) + 1)
    for digits in ((1, 1.5, 2, 3, 5, 7), (1, 2, 5), (1, 3), (1,)):
        if len(digits) * (high - low) <= _MOST_LOG_TICKS:
            ticks = [digit * 10.0**power for power in powers for digit in digits]
            return axis | {"tickvals": ticks, "ticktext": [f"{tick:,.10g}" for tick in ticks]}
    return axis


def with_lone_points(trace: Json) -> Json:
    """A value between two gaps has no line to show it, so it gets a dot."""
    values = trace.get("y", [])
    if not is_line(trace) or None not in values or not trace.get("line", {}).get("width"):
        return trace
    padded = [None, *values, None]
    alone = [y is not None and padded[p] is padded[p + 2] is None for p, y in enumerate(values)]
    if not any(alone):
        return trace
    marker = {"size": 5} | trace.get("marker", {})
    # Plotly would pick the few markers of a line itself, and miss the lone ones.
    if most := marker.pop("maxdisplayed", None):
        alone = [each or place % -(-len(alone) // most) == 0 for place, each in enumerate(alone)]
    marker |= {"size": [marker["size"] * each for each in alone], "opacity": 1}
    return trace | {"mode": "lines+markers", "marker": marker}


def nothing_in_period(figure: Json) -> Json:
    words = {"text": "No value in this period", "showarrow": False, "font": {"color": style.MUTED}}
    words |= {"xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    blank = figure["layout"]["yaxis"] | {"visible": False}
    return figure | {"layout": figure["layout"] | {"annotations": [words], "yaxis": blank}}
