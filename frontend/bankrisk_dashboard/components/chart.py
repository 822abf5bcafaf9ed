"""A figure on a page: cut to the period, thinned, themed, and with its sources and downloads."""

from dataclasses import replace
from typing import Any
from urllib.parse import quote, urlencode

from dash import dcc, html

from bankrisk_dashboard.charts import framing
from bankrisk_dashboard.charts.style import darkened, with_flowing_legend
from bankrisk_dashboard.charts.thinning import thinned
from bankrisk_dashboard.common.addresses import address
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.drawing import Drawing, Origin
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components.peers import awaiting
from bankrisk_dashboard.components.sources import vendors
from bankrisk_dashboard.components.surroundings import surrounded

# Without Plotly's toolbar, one of whose buttons would upload the chart's data to its cloud.
CONFIG: Json = {"displayModeBar": False, "showSendToCloud": False}
CONFIG |= {"doubleClick": "autosize", "showTips": False}
_NOT_LOG = "Not on a log scale, as some values are not above zero."


def chart(
    view: View,
    name: str,
    figure: Json,
    height: int = 280,
    origin: Origin | None = None,
    *,
    peers: bool = True,
    late_peers: Json | None = None,
) -> Any:
    """`name` is unique on the page, and part of the chart's URL.

    Downloads take their title from the card around it. A chart over dates follows the page's
    period and scale, and clicking it shows the day. On a bank's page it also gets the crisis
    levels, the bank's events and alerts and, unless `peers` is false, its peers' middle half.
    """
    drawing = view.drawings[name] = Drawing(figure, height, origin, late_peers=late_peers)
    graph = graph_of({"history": name} if drawing.is_history else f"chart-{name}", height)
    caption, awaited = html.Span(className="caption"), html.Div()

    def finish() -> None:
        shown = view.drawings[name] = (
            _framed(view, drawing, peers) if drawing.is_history else drawing
        )
        graph.figure = for_screen(view, shown)
        if shown.late_peers:
            awaited.children = awaiting(view, name, shown.late_peers)
        if view.on_screen:
            sources = "simulated data" if view.simulated else vendors(view, shown)
            caption.children = " ".join([f"Source: {sources}."] * bool(sources) + [*shown.notes])

    if drawing.is_history:
        view.unfinished[name] = finish
    else:
        finish()
    marks: Json = {"data-chart": name}
    is_matrix = not drawing.is_history and any(
        trace["type"] == "heatmap" for trace in figure["data"]
    )
    plot = html.Div(graph, className="scrolls wide", tabIndex=0) if is_matrix else graph
    return html.Div([plot, _downloads(view, name, caption), awaited], className="chart", **marks)


def finish_histories(view: View) -> list[str]:
    """Once a page has made all its charts. Returns the names of its histories."""
    names = list(view.unfinished)
    extents = filter(None, (framing.extent(view.drawings[name].figure) for name in names))
    view.window(max((last for _, last in extents), default=None))
    for name in names:
        view.unfinished.pop(name)()
    return names


def graph_of(graph_id: Json | str, height: int) -> Any:
    return dcc.Graph(graph_id, config=CONFIG, style={"height": height}, responsive=True)  # type: ignore[arg-type]


def for_screen(view: View, drawing: Drawing) -> Json:
    traces = [framing.with_lone_points(thinned(trace)) for trace in drawing.traces]
    shown = with_flowing_legend({"data": traces, "layout": drawing.figure["layout"]})
    return darkened(shown) if view.medium == "dark" else shown


def _framed(view: View, drawing: Drawing, peers: bool) -> Drawing:
    start, end = view.window()
    whole = framing.extent(drawing.figure) or (start or end or "", end or start or "")
    first, last = start or whole[0], end or whole[1]
    figure = framing.cut(drawing.figure, first, last) if start or end else drawing.figure
    if (shown := framing.extent(figure)) is None:
        return replace(drawing, figure=framing.nothing_in_period(figure))
    # What is added to a bank's history may reach the period's edges, but never widens the axis.
    drawing = surrounded(view, replace(drawing, figure=figure), first, last, peers=peers)
    figure, refused = framing.scaled(drawing.figure, log=view.period.log)
    if figure["layout"].get("shapes") and shown[0] < shown[1]:
        figure["layout"]["xaxis"] = {"range": [first, last]} | figure["layout"]["xaxis"]
    if shown[0] == shown[1]:
        figure["layout"]["xaxis"] = framing.around(shown[0]) | figure["layout"]["xaxis"]
    return replace(drawing, figure=figure, notes=drawing.notes + (_NOT_LOG,) * refused)


def _downloads(view: View, name: str, caption: Any) -> Any:
    """Images are made in the browser (assets/downloads.js), so they need nothing on the server."""
    stem = address("/" + "/".join(quote(p, safe="") for p in ("charts", *view.segments, name)))
    query = urlencode(view.parameters)

    def button(text: str, action: str, value: str) -> Any:
        marks: Json = {f"data-{action}": value}
        return html.Button(text, type="button", **marks)

    actions = [
        *(button(ending.upper(), "image", ending) for ending in ("png", "svg")),
        *(html.A(k, href=f"{stem}.{k.lower()}?{query}", download="") for k in ("CSV", "xlsx")),
        button("Title and size", "dialog", "export"),
        view.on_screen and view.may("analyst") and button("Add to pack", "dialog", "pack"),
    ]
    marks: Json = {"data-figure": f"{stem}.json"}
    return html.Div(
        [caption, html.Span(actions, className="files")], className="downloads", **marks
    )
