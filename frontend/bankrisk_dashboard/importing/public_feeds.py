"""The FDIC, the US Treasury and the ECB: how each fetch went, and an admin's switches."""

from typing import Any
from uuid import uuid4

from dash import ALL, Input, callback, ctx, dcc, html, set_props

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, forms, tables

_FORM = "public-feeds"
_BUSY = ("waiting", "running")
_STATES = {
    "barred": "Barred on this server",
    "never": "Never fetched",
    "waiting": "About to start",
    "running": "Fetching: {done} of {total} files",
    "interrupted": "Broke off after {done} of {total} files; the next fetch goes on",
    "failed": "Failed: {error}",
    "succeeded": "Fetched",
}


def card(view: View) -> Any:
    explanation = (
        "Free, and need no key. Nothing is fetched until an admin asks. These fetches have not "
        "been tried against the live services."
    )
    if view.simulated:
        note = cards.footnote("The demo has none. Start without --demo to fetch real data.")
        return cards.card("Public feeds", note, explanation=explanation)
    feeds = view.api.get("/feeds").data
    may = view.may("admin")
    rows = [
        [
            html.Div([html.Strong(feed["name"]), cards.footnote(feed["description"])]),
            html.Div(_state(feed), id={"feed-state": feed["id"]}),
            "On" if feed["nightly"] else "Off",
            _buttons(feed) if may and feed["status"] != "barred" else None,
        ]
        for feed in feeds
    ]
    is_busy = any(feed["status"] in _BUSY for feed in feeds)
    return cards.card(
        "Public feeds",
        forms.problem_line(_FORM),
        tables.table(["Feed", "State", "Nightly", ""], rows),
        dcc.Interval(id={"feed-timer": 0}, interval=3000) if is_busy else None,
        explanation=explanation,
    )


def _state(feed: Json) -> list[Any]:
    is_bad = feed["status"] in ("failed", "interrupted")
    words = html.Span(_STATES[feed["status"]].format(**feed), className="worse" if is_bad else None)
    whole = feed["last_success"] and f"Last whole fetch: {formatting.moment(feed['last_success'])}"
    return [words, *(cards.footnote(note) for note in (whole, *feed["warnings"][:2]) if note)]


def _buttons(feed: Json) -> Any:
    label, action = ("Stop nightly", "off") if feed["nightly"] else ("Run nightly", "on")
    once = {"feed": feed["id"], "action": "fetch"}
    buttons = [
        forms.button("Fetch now", once, quiet=True, disabled=feed["status"] in _BUSY),
        forms.button(label, {"feed": feed["id"], "action": action}, quiet=True),
    ]
    return html.Div(buttons, className="controls")


@callback(Input({"feed": ALL, "action": ALL}, "n_clicks"), prevent_initial_call=True)
def _act(_: Any) -> None:
    with forms.writing(_FORM) as api:
        path, action = f"/feeds/{ctx.triggered_id['feed']}", ctx.triggered_id["action"]
        if action == "fetch":
            api.send("POST", f"{path}/fetch")
        else:
            api.send("PATCH", path, json={"nightly": action == "on"})


@callback(Input({"feed-timer": ALL}, "n_intervals"), prevent_initial_call=True)
def _follow(ticks: list[int | None]) -> None:
    """Only the states are drawn again, until the end: a user may be filling in a form."""
    feeds = forms.api().get("/feeds").data if any(ticks) else []
    for feed in feeds:
        set_props({"feed-state": feed["id"]}, {"children": _state(feed)})
    if feeds and not any(feed["status"] in _BUSY for feed in feeds):
        set_props("written", {"data": uuid4().hex})
