"""A number for every pair of banks."""

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.client import Json

_MOST_WITH_LABELS = 12
# Pale enough for dark figures to be read on them.
_COLOURS = [[0, "#F0A574"], [0.5, "#FFFFFF"], [1, "#6FB3DE"]]


def correlation_figure(banks: list[str], correlations: list[list[float]]) -> Json:
    labels = [style.plain(bank) for bank in banks]
    trace = {
        "type": "heatmap",
        "x": labels,
        "y": labels,
        "z": correlations,
        "zmin": -1,
        "zmax": 1,
        "colorscale": _COLOURS,
        "textfont": {"color": "#1B2430"},
        "showscale": len(banks) > _MOST_WITH_LABELS,
        "texttemplate": "%{z:.2f}" if len(banks) <= _MOST_WITH_LABELS else "",
        "hovertemplate": "%{y} and %{x}: %{z:.2f}<extra></extra>",
        "xgap": 2,
        "ygap": 2,
    }
    across = style.axis(type="category", showgrid=False, side="top")
    # Top to bottom, with room underneath for the demo's label.
    down = style.axis(type="category", showgrid=False, range=[len(banks), -0.5])
    return style.figure([trace], across, down, hovermode="closest")
