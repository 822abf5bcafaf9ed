"""What stands above every page: the menu, the search box, who is signed in, and the banners."""

from typing import Any
from uuid import uuid4

from dash import ALL, Input, callback, ctx, dcc, html, set_props

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.addresses import address
from bankrisk_dashboard.common.client import ApiError, Json
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import forms, menus
from bankrisk_dashboard.components.controls import bank_picker

_SIMULATED = "Every bank and every number on these pages is made up."
_POLL_MILLISECONDS = 2000


def in_menu(pages: list[Page]) -> list[Page]:
    return sorted((p for p in pages if p.menu_order is not None), key=lambda p: p.menu_order or 0)


def header(view: View, pages: list[Page], current: Page | None) -> Content:
    sections, within = menus.two_levels(in_menu(pages), current, view.link)
    bar = [
        html.A("Skip to the page", href="#page", className="skip"),
        dcc.Link("bankrisk", href=view.link(), className="brand"),
        menus.nav(sections, "Main", "menu"),
        html.Div([_search(view), _scheme_button(view), *_account(view)], className="tools"),
    ]
    second_row = menus.nav(within, "In this section", "tabs")
    return [
        html.Div(html.Div(bar, className="bar-content"), className="bar"),
        view.simulated and _banner(html.Strong("Simulated data. "), _SIMULATED),
        _fitting_banner(view, current),
        view.date and _date_banner(view),
        second_row and html.Div(second_row, className="section-bar"),
    ]


def _banner(*parts: Any, look: str = "") -> Any:
    return html.Div(list(parts), className=f"banner {look}")


def _date_banner(view: View) -> Any:
    latest = view.link(*view.segments, **(view.parameters | {"date": None}))
    text = f"The chosen date is {formatting.day(view.date)}. "
    return _banner(text, dcc.Link("Back to the latest", href=latest), look="calm")


def _fitting_banner(view: View, current: Page | None) -> Any:
    if not view.health.data["pending_fits"]:
        return None
    poll = dcc.Interval({"fitting": bool(current and current.live)}, interval=_POLL_MILLISECONDS)
    text = html.Span(_fitting_text(view.health.data), id="fitting")
    return _banner(text, dcc.Link("Progress", href=address("/jobs")), poll)


def _fitting_text(health: Json) -> str:
    state = "is being fitted" if health["workers"] else "is waiting for a worker to fit it"
    owed = health["pending_fits"]
    return f"New data {state} ({owed} to go), so some estimates are not up to date. "


@callback(Input({"fitting": ALL}, "n_intervals"), prevent_initial_call=True)
def _follow_fits(ticks: list[int | None]) -> None:
    if not any(ticks):
        return
    try:
        health = forms.api().get("/health").data
    except ApiError:
        return
    if health["pending_fits"]:
        set_props("fitting", {"children": _fitting_text(health)})
    elif ctx.triggered_id["fitting"]:
        set_props("written", {"data": uuid4().hex})
    else:
        set_props("fitting", {"children": "The fits have run. Reload to see their estimates. "})
        set_props(dict(ctx.triggered_id), {"disabled": True})


def _scheme_button(view: View) -> Any:
    other = "light" if view.medium == "dark" else "dark"
    marks: Json = {"data-scheme": other, "aria-label": f"{other.capitalize()} colours"}
    return html.Button(other.capitalize(), type="button", **marks)


def _account(view: View) -> Content:
    name, role = view.session["name"], view.session["role"]
    if name is None:
        return []
    login = address("/login")
    who = html.A(f"{name} ({role})", href=login, title="Change your password", className="who")
    return [who, html.Button("Sign out", type="button", id="sign-out")]


def _search(view: View) -> Any:
    settings: Json = {"placeholder": "Find a bank", "aria-label": "Find a bank", "size": "xs"}
    settings |= {"w": 180, "comboboxProps": {"width": 280, "position": "bottom-start"}}
    marks: Json = {"data-link": view.link("institutions", "ID")}
    return html.Div(bank_picker(view, "find-institution", None, **settings), **marks)
