"""A figure on a page: thinned, themed, and with its downloads."""

from typing import Any
from urllib.parse import quote, urlencode

from dash import dcc, html

from bankrisk_dashboard.charts.style import darkened
from bankrisk_dashboard.charts.thinning import thinned
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.drawing import Drawing, Origin
from bankrisk_dashboard.common.view import View

# Without Plotly's toolbar, one of whose buttons would upload the chart's data to its cloud.
CONFIG: Json = {"displayModeBar": False, "showSendToCloud": False}


def chart(
    view: View, name: str, figure: Json, height: int = 280, origin: Origin | None = None
) -> Any:
    """`name` is unique on the page, and part of the chart's URL.

    Downloads take their title from the card around it. Clicking a chart over dates shows the day.
    """
    drawing = view.drawings[name] = Drawing(figure, height, origin)
    layout = figure["layout"]
    shown = {"data": [thinned(trace) for trace in drawing.traces], "layout": layout}
    picks_day = layout["xaxis"].get("type") == "date" and layout.get("clickmode") != "none"
    graph = dcc.Graph(
        id={"history": name} if picks_day else f"chart-{name}",
        figure=darkened(shown) if view.medium == "dark" else shown,
        config=CONFIG,  # type: ignore[arg-type]
        style={"height": height},
        responsive=True,
    )
    marks: Json = {"data-chart": name}
    is_matrix = any(trace["type"] == "heatmap" for trace in figure["data"])
    plot = html.Div(graph, className="scrolls wide", tabIndex=0) if is_matrix else graph
    return html.Div([plot, _downloads(view, name)], className="chart", **marks)


def _downloads(view: View, name: str) -> Any:
    """Images are made in the browser (assets/downloads.js), so they need nothing on the server."""
    stem = "/".join(quote(part, safe="") for part in ("charts", *view.segments, name))
    query = urlencode(view.parameters)

    def image(ending: str) -> Any:
        marks: Json = {"data-image": ending, "data-figure": f"/{stem}.json"}
        return html.Button(ending.upper(), type="button", **marks)

    tables = [
        html.A(label, href=f"/{stem}.{label.lower()}?{query}", download="")
        for label in ("CSV", "xlsx")
    ]
    label = html.Span("Simulated" if view.simulated else None, className="simulated")
    parts = [label, html.Span("Download"), image("png"), image("svg"), *tables]
    return html.Div(parts, className="downloads")
