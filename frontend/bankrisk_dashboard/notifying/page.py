"""A user's subscriptions, and for admins the channels and the outbox."""

import re
from typing import Any

import dash_mantine_components as dmc
from dash import ALL, Input, callback, ctx, html

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, forms
from bankrisk_dashboard.components.tables import table
from bankrisk_dashboard.notifying import channels

_TIMINGS = {"at_once": "At once", "digest": "In the digest"}


def _render(view: View) -> Content:
    listed = view.api.get("/notifications/channels").data
    reply = view.api.get("/notifications/subscriptions")
    subtitle = "Alerts that a new day brings. Old data, corrections and changed rules send nothing."
    content: Content = [cards.heading("Notifications", subtitle)]
    if listed:
        scopes = {f"group:{key}": group["name"] for key, group in view.groups.items()}
        scopes |= {f"watchlist:{k}": f"Watchlist: {w['name']}" for k, w in view.watchlists.items()}
        content.append(
            cards.card(
                "Subscriptions" if view.may("admin") else "Your subscriptions",
                _subscriptions(view, reply.data, scopes),
                _form([each for each in listed if each["enabled"]], scopes),
                forms.problem_line("subscription"),
                explanation=_digest_note(reply.meta["digest_schedule"]),
            )
        )
    else:
        who = "Add a mail server or a webhook below" if view.may("admin") else "An admin adds one"
        reason = (
            "The demo sends no messages." if view.simulated else f"{who}. Then you can subscribe."
        )
        content.append(cards.empty_state("No channel yet", reason))
    if view.may("admin") and not view.simulated:
        content += channels.for_admins(view, listed)
    return content


def _digest_note(schedule: str) -> str:
    if schedule == "off":
        return "Digests are switched off."
    daily = re.fullmatch(r"(\d+) (\d+) \* \* \*", schedule)
    when = f"daily at {daily[2]:0>2}:{daily[1]:0>2}" if daily else f"on the schedule {schedule},"
    return f"The digest goes out {when} UTC, with the new alerts and the ranking's changes."


def _subscriptions(view: View, listed: list[Json], scopes: Json) -> Any:
    if not listed:
        return cards.footnote("There is none yet.")

    def row(each: Json) -> list[Any]:
        key = f"group:{each['group']}" if each["group"] else f"watchlist:{each['watchlist']}"
        scope = scopes.get(
            key, f"{each['group'] or each['watchlist']} (removed, so nothing is sent)"
        )
        end = forms.button("Unsubscribe", {"unsubscribe": each["id"]}, quiet=True)
        owner = [each["account"]] if view.may("admin") else []
        return [scope, _TIMINGS[each["timing"]], each["channel"], each["address"], *owner, end]

    owner = ["Account"] if view.may("admin") else []
    return table(["Banks", "When", "Channel", "Address", *owner, "Action"], map(row, listed))


def _form(usable: list[Json], scopes: Json) -> Any:
    if not usable:
        return cards.footnote("Every channel is switched off.")
    usable = sorted(usable, key=lambda each: each["kind"] != "email")
    by = {each["id"]: f"{each['id']} ({channels.KINDS[each['kind']]})" for each in usable}
    fields = [
        forms.choice("subscription", "scope", "Banks", scopes, next(iter(scopes)), w=220),
        forms.choice("subscription", "timing", "When", _TIMINGS, "at_once"),
        forms.choice("subscription", "channel", "Channel", by, next(iter(by))),
        dmc.TextInput(id=forms.field_id("subscription", "address"), label="E-mail address", w=240),
    ]
    return html.Div([*fields, forms.button("Subscribe", {"subscribe": 0})], className="controls")


@callback(
    Input({"subscribe": ALL}, "n_clicks"),
    forms.all_fields("subscription"),
    prevent_initial_call=True,
)
def _subscribe(*_: Any) -> None:
    with forms.writing("subscription") as api:
        fields = forms.values()
        kind, _colon, key = fields.pop("scope").partition(":")
        api.send("POST", "/notifications/subscriptions", json=fields | {kind: key})


@callback(Input({"unsubscribe": ALL}, "n_clicks"), prevent_initial_call=True)
def _unsubscribe(_: Any) -> None:
    with forms.writing("subscription") as api:
        api.send("DELETE", f"/notifications/subscriptions/{ctx.triggered_id['unsubscribe']}")


PAGE = Page("notifications", "Notifications", _render, menu_order=28, section="Alerts")
