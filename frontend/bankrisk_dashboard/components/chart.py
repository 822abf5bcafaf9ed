"""A figure on a page."""

from dash import dcc

from bankrisk_dashboard.charts.style import MUTED
from bankrisk_dashboard.client import Json
from bankrisk_dashboard.view import View

_CONFIG: Json = {
    "displaylogo": False,
    # Plotly's button would upload the chart's data to its cloud.
    "showSendToCloud": False,
    "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
}
_SIMULATED = {
    "text": "Simulated",
    "showarrow": False,
    "font": {"size": 11, "color": MUTED},
    **{"xref": "paper", "x": 1, "xanchor": "right", "yref": "paper", "y": 0, "yanchor": "bottom"},
}


def chart(view: View, name: str, figure: Json, height: int = 280) -> dcc.Graph:
    """`name` is unique on the page. Clicking a chart over dates shows the day clicked."""
    layout = figure["layout"]
    if view.simulated:
        # Inside the figure, so that a downloaded image is labelled too.
        layout["annotations"] = [*layout.get("annotations", []), _SIMULATED]
    over_dates = layout["xaxis"].get("type") == "date"
    return dcc.Graph(
        id={"history": name} if over_dates else f"chart-{name}",
        figure=figure,
        config=_CONFIG | {"toImageButtonOptions": {"filename": name, "scale": 2}},  # type: ignore[arg-type]
        style={"height": height},
        responsive=True,
    )
