"""Slow cards, which arrive after the rest of their page."""

from collections.abc import Callable
from typing import Any
from urllib.parse import quote, urlencode

from dash import MATCH, Input, Output, callback, ctx, dcc, html

from bankrisk_dashboard.common.client import ApiError, Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, forms
from bankrisk_dashboard.components.chart import finish_histories

Card = Callable[[View], Any]
_CARDS: dict[str, Card] = {}


def later(height: int) -> Callable[[Card], Card]:
    """Decorates a function of the view alone. On a screen, a skeleton so high holds its place."""

    def deferred(card: Card) -> Card:
        name = f"{card.__module__}.{card.__name__}".replace(".", "-")
        _CARDS[name] = card

        def place_holder(view: View) -> Any:
            if view.waits:
                return card(view)
            state = {
                "path": "/".join(quote(segment, safe="") for segment in view.segments),
                "query": urlencode(view.parameters),
                "dark": view.medium == "dark",
                "last_day": view.last_day,
            }
            skeleton = html.Div(className="card skeleton", style={"height": height})
            place = html.Div(skeleton, id={"later": name, "part": "place"}, className="stack")
            return html.Div([dcc.Store({"later": name, "part": "state"}, data=state), place])

        return place_holder

    return deferred


@callback(
    Output({"later": MATCH, "part": "place"}, "children"),
    Input({"later": MATCH, "part": "state"}, "data"),
)
def _draw(state: Json) -> Any:
    path, query = state["path"], state["query"]
    view = View(forms.api(), path, query, "dark" if state["dark"] else "light", on_screen=True)
    view.last_day = state["last_day"]
    try:
        card = _CARDS[ctx.outputs_list["id"]["later"]](view)
        finish_histories(view)
    except ApiError as error:
        return html.Div(cards.empty_state("This cannot be shown", str(error)), className="card")
    return card
