"""A measure over time."""

import numpy as np

from bankrisk_dashboard.charts import numbers, style
from bankrisk_dashboard.common.client import Json

# Longer than any run of market holidays.
_LEAST_GAP_DAYS = 10
_NEIGHBOURS = 5
MOST_POINTS_MARKED = 30


def history_figure(lines: dict[str, Json], measure: Json, marked_day: str | None = None) -> Json:
    """`lines` maps a legend label to one of the API's series."""
    traces = [
        history_trace(label, series, measure, style.colour(place))
        for place, (label, series) in enumerate(lines.items())
    ]
    return style.figure(
        traces,
        date_axis(),
        style.measure_axis(measure, rangemode="tozero"),
        shapes=day_mark(marked_day),
    )


def history_trace(label: str, series: Json, measure: Json, colour: str) -> Json:
    """Broken at gaps, where a line would invent values, and above the most that its unit allows."""
    dates, scale = list(series["dates"]), measure["display"]["scale"]
    values: list[float | None] = [float(f"{value * scale:.6g}") for value in series["values"]]
    if (most := measure["display"].get("most")) is not None:
        values = [None if value is None or value > most * scale else value for value in values]
    for gap in gaps(dates, 2 * series.get("bucket_days", 0))[::-1]:
        dates.insert(gap + 1, dates[gap])
        values.insert(gap + 1, None)
    return {
        "type": "scatter",
        "mode": "lines" if len(dates) > MOST_POINTS_MARKED else "lines+markers",
        "name": style.plain(label),
        "x": dates,
        "y": values,
        "line": {"color": colour, "width": 1.6},
        "numbers": [numbers.of_series(label, series, measure)],
    }


def band_traces(
    low_label: str,
    low: Json,
    high_label: str,
    high: Json,
    measure: Json,
    name: str,
    fill: str = style.PEER_FILL,
) -> list[Json]:
    """The area between two series, which the legend calls `name`."""
    edge = {"mode": "lines", "line": {"width": 0}, "hoverinfo": "skip", "connectgaps": True}
    area = {"fill": "tonexty", "fillcolor": fill, "name": style.plain(name), "legendrank": 2000}
    shared = edge | {"legendgroup": name}
    foot = history_trace(low_label, low, measure, fill) | shared | {"showlegend": False}
    top = history_trace(high_label, high, measure, fill) | shared | area
    return [foot, _closed_at_gaps(top, foot)]


def _closed_at_gaps(top: Json, foot: Json) -> Json:
    """Plotly twists a fill between broken lines, so across a gap the top runs along the foot."""
    if None not in top["y"]:
        return top
    floor = {x: y for x, y in zip(foot["x"], foot["y"], strict=True) if y is not None}
    points, padded = [], [0, *top["y"], 0]
    for x, before, y, after in zip(top["x"], padded, top["y"], padded[2:], strict=False):
        closing = [] if y is None else [(x, floor.get(x, y))]
        points += [*closing * (before is None), (x, y), *closing * (after is None)]
    return top | {"x": [x for x, _ in points], "y": [y for _, y in points]}


def peer_traces(peers: Json, which: Json, measure: Json, name: str) -> list[Json]:
    """The middle half and then the median, from the `peers` of /estimates/comparison."""
    if not peers["dates"]:
        return []
    shared = {"measure": measure["id"], "tier": which.get("tier"), "horizon": which.get("horizon")}
    low, median, high = (
        shared | {"dates": peers["dates"], "values": peers[level]}
        for level in ("lower", "median", "upper")
    )
    middle = history_trace("Peer median", median, measure, style.MUTED)
    middle |= {"mode": "lines", "line": {"color": style.MUTED, "width": 1}, "legendrank": 1999}
    labels = ("Peer lower quartile", "Peer upper quartile")
    return [*band_traces(labels[0], low, labels[1], high, measure, name), middle]


def gaps(dates: list[str], least_days: int = 0) -> list[int]:
    """The places of steps three times as long as is usual both before and after them.

    So a feed that turns from monthly to daily is not broken into dots.
    """
    steps = np.diff(np.array(dates, "datetime64[D]")).astype(int)
    long = np.flatnonzero(steps > max(least_days, _LEAST_GAP_DAYS))
    if not len(long) or len(steps) < 2:
        return []
    mirrored = np.pad(steps, _NEIGHBOURS, mode="reflect")
    usual = np.median(np.lib.stride_tricks.sliding_window_view(mirrored, _NEIGHBOURS), axis=1)
    around = np.maximum(usual[long], usual[long + _NEIGHBOURS + 1])
    return list(long[steps[long] > 3 * around].tolist())


def date_axis() -> Json:
    """Its labels fit the usual margin, and measuring them would double the time to draw."""
    return style.axis(type="date", showgrid=False, hoverformat="%-d %b %Y", automargin=False)


def day_mark(day: str | None) -> list[Json]:
    line = {"color": style.MUTED, "width": 1, "dash": "dot"}
    mark = {"type": "line", "x0": day, "x1": day, "yref": "paper", "y0": 0, "y1": 1, "line": line}
    return [mark] if day else []
