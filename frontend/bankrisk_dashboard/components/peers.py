"""Peers behind a history. Those of a large group join it once the page is on the screen."""

from dataclasses import asdict, dataclass
from typing import Any

from dash import MATCH, Input, Output, Patch, callback, dcc, html

from bankrisk_dashboard.charts.framing import cut_trace
from bankrisk_dashboard.charts.history import peer_traces
from bankrisk_dashboard.charts.style import darkened
from bankrisk_dashboard.common.client import ApiError, Json, Reply
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import forms


@dataclass(frozen=True)
class Peers:
    """`query` is for /estimates/comparison. `band` is the middle half's name, if it is drawn."""

    query: Json
    measure: Json
    band: str | None
    median: bool = True
    days: tuple[str, str] = ("0", "9")

    def traces(self, reply: Reply) -> list[Json]:
        every = peer_traces(reply.data["peers"], self.query, self.measure, self.band or "")
        wanted = every[:2] * bool(self.band) + every[2:] * self.median
        return [shown for trace in wanted if (shown := cut_trace(trace, *self.days))["x"]]

    def if_pending(self, reply: Reply) -> Json | None:
        return asdict(self) if reply.meta["pending"] else None


def awaiting(view: View, chart: str, peers: Json) -> list[Any]:
    state = {"peers": peers, "dark": view.medium == "dark", "log": view.period.log}
    words = html.Span("Reading the peers…", className="awaited")
    return [
        dcc.Store({"history": chart, "peers": "state"}, data=state),
        html.P(words, id={"history": chart, "peers": "note"}, className="muted"),
    ]


@callback(
    Output({"history": MATCH}, "figure"),
    Output({"history": MATCH, "peers": "note"}, "children"),
    Input({"history": MATCH, "peers": "state"}, "data"),
)
def _add(state: Json) -> tuple[Patch, str | None]:
    peers, figure = Peers(**state["peers"]), Patch()
    try:
        traces = peers.traces(forms.api().get("/estimates/comparison", **peers.query))
    except ApiError as error:
        return figure, f"The peers cannot be shown. {error}"
    for trace in reversed(traces):
        del trace["numbers"]
        figure["data"].prepend(darkened(trace) if state["dark"] else trace)
    if state["log"]:
        # A log axis was fitted to the lines alone.
        figure["layout"]["yaxis"]["autorange"] = True
    return figure, None
