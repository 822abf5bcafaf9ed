"""The calendar of events, and the form that edits one."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, callback, ctx, dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import ApiError, Json
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls, forms, tables

_FORM = "event"
_EVENTS_A_PAGE = 50
_KINDS = {"failure": "Failure", "rescue": "Rescue", "market": "Market event"}
_BANDS = {str(band): f"Band {band}" for band in range(1, 5)}
_SIDES = {"band_before": "50 days before", "band_after": "50 days after"}
_NEW: Json = dict.fromkeys(["date", "institution", "institution_id", *_SIDES])
_NEW |= {"id": 0, "name": "", "kind": "market"}


def _render(view: View) -> Content:
    events = view.api.get("/events").data
    edited = next((e for e in events if str(e["id"]) == view.parameters.get("edit")), _NEW)
    headers = ["Date", "Event", "Kind", "Institution", "Sets", ""]
    page = controls.page_of(view, "page", _EVENTS_A_PAGE)
    rows = [_row(view, event) for event in events[::-1][page["offset"] :][: page["limit"]]]
    table = tables.table(headers, rows) if rows else cards.footnote("No events.")
    return [
        cards.heading("Calendar", "Marks on the index, and what the backtest tries to predict"),
        view.may("analyst") and _form(view, edited),
        cards.card("Events", table, controls.pager("page", page, len(events), "events")),
    ]


def _row(view: View, event: Json) -> list[Any]:
    who: Any = event["institution"] and html.Span("Not imported", className="muted")
    if bank := event["institution_id"]:
        who = dcc.Link(view.institutions[bank]["name"], href=view.link("institutions", bank))
    return [
        formatting.day(event["date"]),
        event["name"],
        _KINDS[event["kind"]],
        who,
        ", ".join(f"Band {event[side]} ({days})" for side, days in _SIDES.items() if event[side]),
        view.may("analyst") and dcc.Link("Edit", href=view.link("calendar", edit=str(event["id"]))),
    ]


def _form(view: View, event: Json) -> Any:
    def text(name: str, label: str, width: int, **settings: Any) -> Any:
        field = forms.field_id(_FORM, name)
        return dmc.TextInput(id=field, label=label, value=event[name] or "", w=width, **settings)

    bands = [
        forms.choice(
            _FORM,
            side,
            f"{days} set",
            _BANDS,
            event[side] and str(event[side]),
            w=140,
            clearable=True,
            placeholder="No band",
        )
        for side, days in _SIDES.items()
    ]
    fields = [
        text("date", "Date", 125, placeholder="YYYY-MM-DD"),
        text("name", "Event", 270),
        forms.choice(_FORM, "kind", "Kind", _KINDS, event["kind"], w=140),
        text("institution", "Institution", 150, placeholder="Ticker or name"),
        *bands,
        forms.button("Save" if event["id"] else "Add", {"event": event["id"], "do": "save"}),
    ]
    if event["id"]:
        fields += [
            view.may("admin")
            and forms.button("Delete", {"event": event["id"], "do": "delete"}, variant="default"),
            dcc.Link("Add another", href=view.link("calendar"), className="beside-buttons"),
        ]
    return cards.card(
        f"Edit “{event['name']}”" if event["id"] else "Add an event",
        html.Div(fields, className="controls"),
        forms.problem_line(_FORM),
        explanation="A crisis band starts at the index's mean over the 50 weekdays before or "
        "after an event. Giving a band to one event takes it from another, and refits the index.",
    )


@callback(
    Input({"event": ALL, "do": ALL}, "n_clicks"), forms.all_fields(_FORM), prevent_initial_call=True
)
def _write(*_: Any) -> None:
    with forms.writing(_FORM) as api:
        event, event_id = forms.values(), int(ctx.triggered_id["event"])
        if ctx.triggered_id["do"] == "delete":
            api.send("DELETE", f"/events/{event_id}")
        elif event["name"] is None or event["date"] is None:
            raise ApiError(422, "an event needs a date and a name.")
        elif event_id:
            api.send("PUT", f"/events/{event_id}", json=event)
        else:
            api.send("POST", "/events", json=event)


PAGE = Page("calendar", "Calendar", _render, menu_order=26, section="Alerts")
