"""The one chart style."""

import html
from collections.abc import Iterable
from itertools import cycle
from typing import Any
from zlib import crc32

from bankrisk_dashboard.common.client import Json

# After Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6B7280", "#7A4E9E")
# Without the grey, which stands for peers, and with two of Paul Tol's and a brown.
_BANK_COLOURS = (*COLOURS[:6], COLOURS[7], "#882255", "#999933", "#8A5A2B")
INK, MUTED, GRID, PAPER = "#1B2430", "#566171", "#E9ECF0", "#FFFFFF"
BAND_FILLS = ("#FDF6DC", "#FCE7C0", "#F9D0B0", "#F2B5AC")
NEUTRAL, _ZERO_LINE = "#F3F1EC", "#C5CBD3"
# See-through, since it lies over the crisis levels.
PEER_FILL = "rgba(104, 120, 144, 0.24)"
# Pale enough for figures in ink to be read on them.
PALE_ORANGE, PALE_BLUE = "#F0A574", "#6FB3DE"
_IN_THE_DARK = {
    PALE_ORANGE: "#9A4A17",
    PALE_BLUE: "#1F6796",
    INK: "#E8ECF2",
    MUTED: "#A3AEBD",
    GRID: "#2A3442",
    PAPER: "#18212D",
    NEUTRAL: "#262F3C",
    PEER_FILL: "rgba(150, 168, 194, 0.24)",
    _ZERO_LINE: "#465366",
    "#0072B2": "#2E93D6",
    "#6B7280": "#8C95A3",
    "#7A4E9E": "#A27BC7",
    "#882255": "#C2447F",
    "#8A5A2B": "#B98A5A",
} | dict(zip(BAND_FILLS, ("#33321F", "#453820", "#573623", "#6A2C2A"), strict=True))
_FONT = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif'


def colour(place: int) -> str:
    return COLOURS[place % len(COLOURS)]


class BankColours(dict[str, str]):
    """Banks take the colours in turn as they arrive, so no later one changes an earlier one's, and
    any ten that came together differ."""

    def __init__(self, arrivals: Iterable[str]) -> None:
        super().__init__(zip(arrivals, cycle(_BANK_COLOURS)))

    def __missing__(self, bank: str) -> str:
        return _BANK_COLOURS[crc32(bank.encode()) % len(_BANK_COLOURS)]


def darkened(part: Any) -> Any:
    """A figure, or a part of one, with each colour swapped for its dark twin."""
    if isinstance(part, dict):
        return {key: v if key in ("x", "y", "z") else darkened(v) for key, v in part.items()}
    if isinstance(part, list | tuple):
        return [darkened(each) for each in part]
    return _IN_THE_DARK.get(part, part) if isinstance(part, str) else part


def with_flowing_legend(figure: Json) -> Json:
    """Plotly wraps a legend into columns as wide as its longest entry, which on a narrow chart
    leaves one a line. Groups each take only their own width."""
    traces = [{"legendgroup": f"#{place}"} | trace for place, trace in enumerate(figure["data"])]
    legend = figure["layout"].get("legend", {}) | {"traceorder": "grouped", "tracegroupgap": 0}
    return {"data": traces, "layout": figure["layout"] | {"legend": legend}}


def plain(text: str) -> str:
    """Plotly reads tags in labels; escaped, users' text stays text."""
    return html.escape(text, quote=False)


def axis(title: str = "", **settings: Any) -> Json:
    base = {"gridcolor": GRID, "zerolinecolor": _ZERO_LINE, "automargin": True}
    base |= {"ticklabelstandoff": 5}
    return base | {"title": {"text": plain(title), "standoff": 8}} | settings


def measure_axis(measure: Json, **settings: Any) -> Json:
    """Labelled with the unit, and formatted to the measure's precision."""
    display = measure["display"]
    hover = f",.{display['decimals']}f"
    return axis(display["symbol"], hoverformat=hover, separatethousands=True, **settings)


def figure(traces: list[Json], x_axis: Json, y_axis: Json, **layout: Any) -> Json:
    # Room enough for usual labels: Plotly draws a chart all over again to widen a margin.
    below = 54 if x_axis.get("title", {}).get("text") else 46
    margin = {"l": 62, "r": 12, "t": 44, "b": 8 if x_axis.get("side") == "top" else below}
    base = {
        "font": {"family": _FONT, "size": 12, "color": MUTED},
        "margin": margin,
        "paper_bgcolor": PAPER,
        "plot_bgcolor": PAPER,
        "colorway": COLOURS,
        "hovermode": "x unified",
        "showlegend": sum(trace.get("showlegend", True) for trace in traces) > 1,
        "legend": {
            "orientation": "h",
            "traceorder": "normal",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
        },
        "xaxis": x_axis,
        "yaxis": y_axis,
    }
    return {"data": traces, "layout": base | layout}
