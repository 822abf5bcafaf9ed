"""What was going on, behind and above a history: crisis levels, events and alerts."""

from collections import defaultdict
from itertools import pairwise
from textwrap import wrap

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.charts.history import gaps
from bankrisk_dashboard.common.client import Json

# Marks hang from the top of the plot, on an axis of their own, whatever the values' scale.
MARK_AXIS = {"yaxis9": {"overlaying": "y", "range": [0, 1], "visible": False, "fixedrange": True}}


def crisis_shapes(levels: Json) -> list[Json]:
    """One path for each level, since Plotly is slow with hundreds of shapes. A gap has no level."""
    dates, values = levels["dates"], levels["values"]
    before_gaps = set(gaps(dates))
    changes = {p for p in range(1, len(values)) if values[p] != values[p - 1]}
    turns = sorted({0, len(values) - 1, *changes, *before_gaps, *(p + 1 for p in before_gaps)})
    paths: dict[int, str] = defaultdict(str)
    for start, end in pairwise(turns):
        if (level := int(values[start])) and start not in before_gaps:
            left, right = dates[start], dates[end]
            paths[level] += f"M{left},0L{right},0L{right},1L{left},1Z"
    look = {"type": "path", "yref": "paper", "layer": "below", "line": {"width": 0}, "opacity": 0.7}
    return [
        look | {"path": path, "fillcolor": style.BAND_FILLS[level - 1]}
        for level, path in sorted(paths.items())
    ]


def event_marks(events: list[Json]) -> list[Json]:
    marker = {"symbol": "triangle-down", "size": 10, "color": style.INK}
    return _marks("Events", [(event["date"], event["name"]) for event in events], marker, 0.975)


def alert_marks(alerts: list[Json]) -> list[Json]:
    marker = {"symbol": "diamond", "size": 7, "color": style.COLOURS[1]}
    # A row lower, or they would hide the event that they warned of.
    return _marks("Alerts", [(each["fired"], each["rule_name"]) for each in alerts], marker, 0.91)


def _marks(name: str, happenings: list[tuple[str, str]], marker: Json, height: float) -> list[Json]:
    texts: dict[str, list[str]] = defaultdict(list)
    for day, text in sorted(happenings):
        texts[day] += map(style.plain, wrap(text, 50))
    trace = {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": list(texts),
        "y": [height] * len(texts),
        "yaxis": "y9",
        "text": ["<br>".join(lines) for lines in texts.values()],
        "marker": marker,
        "cliponaxis": False,
        "hovertemplate": "%{text}<extra></extra>",
        "legendrank": 3000,
    }
    return [trace] if texts else []
