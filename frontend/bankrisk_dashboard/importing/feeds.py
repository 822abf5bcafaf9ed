"""What a regular feed needs: a template, the inbox, a saved mapping."""

from typing import Any
from urllib.parse import quote

from dash import ALL, Input, callback, ctx, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.addresses import address
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.formatting import some
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, forms, tables

_FORM = "mappings"


def templates_card(view: View) -> Any:
    links = [
        html.Li(html.A(each["title"], href=address(f"/api/v1/templates/{each['id']}"), download=""))
        for each in view.api.get("/templates").data
    ]
    return cards.card(
        "Templates",
        html.Ul(links, className="templates"),
        explanation="CSV files for data of your own. Replace the made-up row.",
    )


def inbox_card(view: View) -> Any:
    inbox = view.api.get("/inbox").data
    explanation = "Files put in this folder on the server are imported within seconds."
    if inbox["folder"] is None:
        return cards.card("Inbox", cards.footnote("The demo has none."), explanation=explanation)
    refused = [[formatting.moment(each["refused_at"]), each["reason"]] for each in inbox["refused"]]
    waiting = f"Waiting: {some(inbox['waiting'])}." if inbox["waiting"] else "No file is waiting."
    return cards.card(
        "Inbox",
        html.Code(inbox["folder"], className="folder"),
        cards.footnote(f"Each then moves to imported/ or refused/. {waiting}"),
        tables.table(["Refused", "Reason"], refused) if refused else None,
        explanation=explanation,
    )


def mappings_card(view: View) -> Any:
    rows = [
        [
            each["name"],
            some(each["headers"]),
            _options(each["options"]),
            forms.button("Remove", {"forget-mapping": each["name"]}, quiet=True)
            if view.may("admin")
            else None,
        ]
        for each in view.api.get("/mappings").data
    ]
    table = tables.table(["Name", "For the header", "Options", ""], rows)
    return cards.card("Saved mappings", forms.problem_line(_FORM), table) if rows else None


def _options(options: Json) -> str:
    others = (
        f"{name.replace('_', ' ')}: {value}" for name, value in options.items() if name != "map"
    )
    return "; ".join([*options.get("map", []), *others])


@callback(Input({"forget-mapping": ALL}, "n_clicks"), prevent_initial_call=True)
def _forget(_: Any) -> None:
    with forms.writing(_FORM) as api:
        api.send("DELETE", f"/mappings/{quote(ctx.triggered_id['forget-mapping'], safe='')}")
