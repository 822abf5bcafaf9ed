"""The one chart style."""

import html
from typing import Any

from bankrisk_dashboard.client import Json

# After Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6B7280", "#7A4E9E")
MUTED, GRID = "#566171", "#E9ECF0"
_FONT = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif'


def colour(place: int) -> str:
    return COLOURS[place % len(COLOURS)]


def plain(text: str) -> str:
    """Plotly reads tags in labels; escaped, users' text stays text."""
    return html.escape(text, quote=False)


def axis(title: str = "", **settings: Any) -> Json:
    base = {"gridcolor": GRID, "zerolinecolor": "#C5CBD3", "automargin": True}
    base |= {"ticklabelstandoff": 5}
    return base | {"title": {"text": plain(title), "standoff": 8}} | settings


def measure_axis(measure: Json, **settings: Any) -> Json:
    """Labelled with the unit, and formatted to the measure's precision."""
    display = measure["display"]
    hover = f",.{display['decimals']}f"
    return axis(display["symbol"], hoverformat=hover, separatethousands=True, **settings)


def figure(traces: list[Json], x_axis: Json, y_axis: Json, **layout: Any) -> Json:
    base = {
        "font": {"family": _FONT, "size": 12, "color": MUTED},
        "margin": {"l": 8, "r": 12, "t": 28, "b": 8},
        "paper_bgcolor": "#FFFFFF",
        "plot_bgcolor": "#FFFFFF",
        "colorway": COLOURS,
        "hovermode": "x unified",
        "showlegend": sum(trace.get("showlegend", True) for trace in traces) > 1,
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "xaxis": x_axis,
        "yaxis": y_axis,
    }
    return {"data": traces, "layout": base | layout}
