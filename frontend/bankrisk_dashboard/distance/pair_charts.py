"""A number for every pair of banks."""

from bankrisk_dashboard.charts import numbers, style
from bankrisk_dashboard.common.client import Json

_MOST_WITH_LABELS = 12
_COLOURS = [[0, style.PALE_ORANGE], [0.5, style.PAPER], [1, style.PALE_BLUE]]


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
        "textfont": {"color": style.INK},
        "showscale": len(banks) > _MOST_WITH_LABELS,
        "texttemplate": "%{z:.2f}" if len(banks) <= _MOST_WITH_LABELS else "",
        "hovertemplate": "%{y} and %{x}: %{z:.2f}<extra></extra>",
        "xgap": 2,
        "ygap": 2,
        "numbers": [numbers.of_pairs(banks, correlations, "other", "correlation")],
    }
    across = style.axis(type="category", showgrid=False, side="top")
    down = style.axis(type="category", showgrid=False, autorange="reversed")
    return style.figure([trace], across, down, hovermode="closest")
