"""Alerts, each with the button that acknowledges it."""

from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, callback, ctx, dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, forms

_FORM = "alerts"


def alert_table(view: View, alerts: list[Json], *, with_notes: bool = False) -> Any:
    """At most one on a page."""
    rows = [_row(view, alert, with_notes) for alert in alerts]
    return html.Div([forms.problem_line(_FORM), html.Ul(rows, className="alerts")])


def alerts_by_bank(view: View, banks: list[Json], *, with_notes: bool = False) -> Any:
    """In place of `alert_table`, for the rows of /alerts/by-bank."""
    parts = [forms.problem_line(_FORM)]
    for bank in banks:
        facts = f"rank {bank['rank']:,}" if bank["rank"] else "not ranked"
        if bank["count"] > len(bank["alerts"]):
            facts += f", the latest {len(bank['alerts'])} of {bank['count']:,} alerts"
        name = dcc.Link(bank["name"], href=view.link("institutions", bank["institution"]))
        rows = [_row(view, _unnamed(each, bank["name"]), with_notes) for each in bank["alerts"]]
        parts += [
            html.H3([name, html.Span(facts, className="muted")], className="alerts-of"),
            html.Ul(rows, className="alerts"),
        ]
    return html.Div(parts)


def _unnamed(alert: Json, name: str) -> Json:
    message = alert["message"].removeprefix(f"{name}: ")
    return alert | {"message": message[0].upper() + message[1:]}


def _row(view: View, alert: Json, with_note: bool) -> Any:
    subject, day = alert["institution"], alert["fired"]
    link = view.link("system", date=day, view="as-known")
    if subject != alert["group"]:
        link = view.link("institutions", subject, date=day)
    state = f"ended {formatting.day(alert['cleared'])}" if alert["cleared"] else "still open"
    if view.date and (alert["cleared"] or "9") > view.date:
        state = "open on the chosen date"
    facts = [
        dcc.Link(alert["rule_name"], href=link),
        f" · {state}",
        alert["acknowledged_at"] and f" · acknowledged {formatting.day(alert['acknowledged_at'])}",
        alert["acknowledged_by"] and f" by {alert['acknowledged_by']}",
        alert["note"] and f": {alert['note']}",
    ]
    if not view.may("analyst"):
        actions = []
    elif alert["acknowledged_at"]:
        actions = [forms.button("Undo", {"alert": alert["id"], "do": "undo"}, quiet=True)]
    else:
        note = dmc.TextInput(
            id=forms.field_id(_FORM, str(alert["id"])),
            placeholder="Note",
            size="xs",
            **{"aria-label": "Note"},
        )
        seen = forms.button("Acknowledge", {"alert": alert["id"], "do": "see"}, quiet=True)
        actions = [note, seen] if with_note else [seen]
    return html.Li(
        [
            html.Time(formatting.day(day)),
            html.Div([alert["message"], cards.footnote(facts)]),
            html.Div(actions, className="actions"),
        ]
    )


@callback(
    Input({"alert": ALL, "do": ALL}, "n_clicks"), forms.all_fields(_FORM), prevent_initial_call=True
)
def _acknowledge(*_: Any) -> None:
    with forms.writing(_FORM) as api:
        alert = int(ctx.triggered_id["alert"])
        path = f"/alerts/{alert}/acknowledgement"
        if ctx.triggered_id["do"] == "undo":
            api.send("DELETE", path)
        else:
            api.send("PUT", path, json={"note": forms.values().get(str(alert)) or ""})
