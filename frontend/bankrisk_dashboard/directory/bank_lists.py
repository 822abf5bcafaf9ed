"""The page that edits named lists of institutions: peer groups, or watchlists."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

import dash_mantine_components as dmc
from dash import ALL, Input, callback, ctx, dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import ApiError, Json
from bankrisk_dashboard.common.view import Content, View
from bankrisk_dashboard.components import cards, forms, tables
from bankrisk_dashboard.components.controls import bank_picker

_FORM = "bank-list"
_NEW: Json = {"id": "", "name": "", "members": []}
_BUILT_IN = "all"


@dataclass(frozen=True)
class ListKind:
    """`parameter` chooses one in a URL; its plural is the page's path and the API's route."""

    parameter: str
    noun: str
    purpose: str


def list_page(view: View, kind: ListKind, lists: dict[str, Json]) -> Content:
    own = {key: each for key, each in lists.items() if key != _BUILT_IN}
    edited = own.get(view.parameters.get("edit", ""), _NEW)
    rows = [_row(view, kind, each) for each in lists.values()]
    body = tables.table(["Name", "Members", "Actions"], rows) if rows else None
    title = f"{kind.noun.capitalize()}s"
    return [
        cards.heading(title, kind.purpose),
        view.may("analyst") and _form(view, kind, edited),
        cards.card(title, body or cards.footnote("There is none yet.")),
    ]


def _row(view: View, kind: ListKind, each: Json) -> Content:
    shown = dcc.Link(each["name"], href=view.link(**{kind.parameter: each["id"]}))
    if each["id"] == _BUILT_IN:
        return [shown, f"Every bank: {len(each['members']):,} so far", None]
    members = formatting.some([view.institutions[bank]["name"] for bank in each["members"]], 40)
    edit = dcc.Link("Edit", href=view.link(f"{kind.parameter}s", edit=each["id"]))
    return [shown, members, view.may("analyst") and edit]


def _form(view: View, kind: ListKind, edited: Json) -> Any:
    button = {"list": edited["id"], "kind": kind.parameter}
    field = forms.field_id(_FORM, "members")
    members = bank_picker(view, field, edited["members"], label="Members", w=560)
    fields = [
        dmc.TextInput(id=forms.field_id(_FORM, "name"), label="Name", value=edited["name"], w=220),
        members,
        forms.button("Save" if edited["id"] else "Add", button | {"do": "save"}),
    ]
    if edited["id"]:
        delete = forms.button("Delete", button | {"do": "delete"}, variant="default")
        another = view.link(f"{kind.parameter}s")
        fields += [
            view.may("admin") and delete,
            dcc.Link("Add another", href=another, className="beside-buttons"),
        ]
    title = f"Edit “{edited['name']}”" if edited["id"] else f"Add a {kind.noun}"
    return cards.card(title, html.Div(fields, className="controls"), forms.problem_line(_FORM))


@callback(
    Input({"list": ALL, "kind": ALL, "do": ALL}, "n_clicks"),
    forms.all_fields(_FORM),
    prevent_initial_call=True,
)
def _write(*_: Any) -> None:
    with forms.writing(_FORM) as api:
        kind = "group" if ctx.triggered_id["kind"] == "group" else "watchlist"
        list_id, given = quote(ctx.triggered_id["list"], safe=""), forms.values()
        if ctx.triggered_id["do"] == "delete":
            api.send("DELETE", f"/{kind}s/{list_id}")
            return
        if not given["name"] or not given["members"]:
            raise ApiError(422, "it needs a name and at least one member.")
        taken = [_BUILT_IN, *(each["id"] for each in api.get(f"/{kind}s").data)]
        list_id = list_id or forms.free_id(given["name"], taken, kind)
        api.send("PUT", f"/{kind}s/{list_id}", json=given)
