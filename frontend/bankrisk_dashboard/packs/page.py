"""The list of chart packs, and one pack with its order, its date and its downloads."""

import json
from typing import Any
from urllib.parse import quote
from zlib import crc32

import dash_mantine_components as dmc
from dash import ALL, Input, callback, ctx, dcc, html, set_props

from bankrisk_dashboard.common.addresses import address
from bankrisk_dashboard.common.client import ApiError, Json
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls, forms, tables
from bankrisk_dashboard.publishing import packs

_FORM = "pack"
_HOW = "Choose “Add to pack” under any chart. It keeps the chart's banks, period and scale."


def _render(view: View) -> Content:
    return _one(view, packs.pack_of(view, view.segments[1])) if view.segments[1:] else _all(view)


def _all(view: View) -> Content:
    rows = [
        (
            dcc.Link(pack["name"], view.link(packs.PATH, pack["id"]), className="row-name"),
            len(pack["charts"]),
            html.Div(_downloads(view, pack), className="controls"),
        )
        for pack in view.api.get("/packs").data
    ]
    body = tables.table(["Name", "Charts", "Download"], rows)
    subtitle = "Your own reports, drawn afresh for any date"
    return [
        cards.heading("Chart packs", subtitle, [controls.date_control(view)]),
        html.Div(
            [body, cards.footnote(_HOW)] if rows else cards.empty_state("No pack yet", _HOW),
            className="card",
        ),
    ]


def _one(view: View, pack: Json) -> Content:
    drawn = [
        packs.card(view, sheet, place + 1, _tools(view, pack, place))
        for place, sheet in enumerate(packs.sheets(view, pack))
    ]
    subtitle = [dcc.Link("Chart packs", view.link(packs.PATH)), ": drawn afresh for the date"]
    return [
        cards.heading(
            pack["name"], subtitle, [controls.date_control(view), *_downloads(view, pack)]
        ),
        forms.problem_line(_FORM),
        *(drawn or [html.Div(cards.empty_state("No chart yet", _HOW), className="card")]),
        view.may("analyst") and _settings_card(pack),
    ]


def _downloads(view: View, pack: Json) -> Content:
    query = f"?date={view.date}" if view.date else ""
    stem = address(f"/{packs.PATH}/{pack['id']}")
    return [
        html.A(label, href=f"{stem}.{ending}{query}", download="", className="button")
        for label, ending in zip(("HTML", "PDF", "Workbook"), packs.ENDINGS, strict=True)
    ]


def _tools(view: View, pack: Json, place: int) -> Any:
    offered = {"Move up": place > 0, "Move down": place < len(pack["charts"]) - 1, "Remove": True}
    buttons = [
        forms.button(action, _action(pack, action, place), quiet=True)
        for action, applies in offered.items()
        if applies and view.may("analyst")
    ]
    link = dcc.Link("Open its page", address(pack["charts"][place]["page"]))
    return html.Div([*buttons, link], className="controls")


def _settings_card(pack: Json) -> Any:
    name = dmc.TextInput(id=forms.field_id(_FORM, "name"), label="Name", value=pack["name"], w=300)
    delete = dcc.ConfirmDialogProvider(
        dmc.Button("Delete the pack", variant="default"),
        id={"delete-pack": pack["id"]},
        message=f"Delete “{pack['name']}” for everyone?",
    )
    fields = [name, forms.button("Rename", _action(pack, "Rename", 0), variant="default"), delete]
    return cards.card("This pack", html.Div(fields, className="controls"))


def _action(pack: Json, action: str, place: int) -> Json:
    return {"pack": pack["id"], "do": action, "place": place, "seen": _digest(pack)}


def _digest(pack: Json) -> int:
    return crc32(json.dumps(pack["charts"], sort_keys=True).encode())


@callback(
    Input({"pack": ALL, "do": ALL, "place": ALL, "seen": ALL}, "n_clicks"),
    forms.all_fields(_FORM),
    prevent_initial_call=True,
)
def _edit(*_: Any) -> None:
    with forms.writing(_FORM) as api:
        button = ctx.triggered_id
        path, place = f"/packs/{quote(button['pack'], safe='')}", button["place"]
        pack = api.get(path).data
        if _digest(pack) != button["seen"]:
            raise ApiError(409, "someone has changed this pack meanwhile. Reload the page.")
        if button["do"] == "Rename":
            pack["name"] = forms.values()["name"] or ""
        else:
            entry = pack["charts"].pop(place)
            if step := {"Move up": -1, "Move down": 1}.get(button["do"]):
                pack["charts"].insert(place + step, entry)
        api.send("PUT", path, json=pack)


@callback(Input({"delete-pack": ALL}, "submit_n_clicks"), prevent_initial_call=True)
def _delete(_: Any) -> None:
    with forms.writing(_FORM) as api:
        api.send("DELETE", f"/packs/{quote(ctx.triggered_id['delete-pack'], safe='')}")
        set_props("url", {"pathname": address(f"/{packs.PATH}")})


PAGE = Page(packs.PATH, "Packs", _render, menu_order=35)
