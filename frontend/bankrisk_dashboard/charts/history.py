"""A measure over time."""

import numpy as np

from bankrisk_dashboard.charts import numbers, style
from bankrisk_dashboard.common.client import Json

_LONG_GAP = np.timedelta64(45, "D")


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
    """Broken at long gaps, where a line would invent values."""
    dates, scale = list(series["dates"]), measure["display"]["scale"]
    values: list[float | None] = [float(f"{value * scale:.6g}") for value in series["values"]]
    steps = np.diff(np.array(dates, "datetime64[D]"))
    usual = np.median(steps) if len(steps) else _LONG_GAP
    for gap in np.flatnonzero((steps > _LONG_GAP) & (steps > 3 * usual))[::-1]:
        dates.insert(gap + 1, dates[gap])
        values.insert(gap + 1, None)
    return {
        "type": "scatter",
        "mode": "lines" if len(dates) > 30 else "lines+markers",
        "name": style.plain(label),
        "x": dates,
        "y": values,
        "line": {"color": colour, "width": 1.6},
        "numbers": [numbers.of_series(label, series, measure)],
    }


def date_axis() -> Json:
    return style.axis(type="date", showgrid=False, hoverformat="%-d %b %Y")


def day_mark(day: str | None) -> list[Json]:
    line = {"color": style.MUTED, "width": 1, "dash": "dot"}
    mark = {"type": "line", "x0": day, "x1": day, "yref": "paper", "y0": 0, "y1": 1, "line": line}
    return [mark] if day else []
