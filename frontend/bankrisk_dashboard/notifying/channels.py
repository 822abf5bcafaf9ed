"""The admins' part of the notifications page."""

from typing import Any
from urllib.parse import quote

import dash_mantine_components as dmc
from dash import ALL, Input, callback, ctx, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import ApiError, Json
from bankrisk_dashboard.common.view import Content, View
from bankrisk_dashboard.components import cards, controls, forms
from bankrisk_dashboard.components.tables import table

KINDS = {"email": "e-mail", "webhook": "webhook"}
_SECURITY = {"starttls": "STARTTLS", "tls": "TLS", "none": "None"}
_NAMES = {"yes": "In messages", "no": "Left out"}
_CHANNELS = "/notifications/channels"
_MESSAGES_SHOWN = 15


def for_admins(view: View, listed: list[Json]) -> Content:
    headers = ["Channel", "Kind", "Server", "Banks' names", "State", "Actions"]
    messages = view.api.get("/notifications/outbox", limit=_MESSAGES_SHOWN).data
    content = [
        cards.card(
            "Channels",
            table(headers, map(_channel, listed)) if listed else None,
            _form(view),
            forms.problem_line("channel"),
            explanation="Saving under an existing name replaces it. Secrets are never shown.",
        )
    ]
    if messages:
        headers = ["Queued", "Kind", "Channel", "Address", "Outcome"]
        content.append(cards.card("Latest messages", table(headers, map(_message, messages))))
    return content


def _channel(channel: Json) -> list[Any]:
    actions = {
        "enabled": "Switch off" if channel["enabled"] else "Switch on",
        "name_banks": "Leave names out" if channel["name_banks"] else "Put names in",
        "test": "Send a test",
    }
    # Its subscriptions go with it, so removing takes two steps.
    if not channel["enabled"]:
        actions["remove"] = "Remove"
    buttons = [
        forms.button(text, {"channel": channel["id"], "action": action}, quiet=True)
        for action, text in actions.items()
    ]
    names, state = (
        _NAMES["yes" if channel["name_banks"] else "no"],
        "On" if channel["enabled"] else "Off",
    )
    described = [channel["id"], KINDS[channel["kind"]], channel["settings"]["host"], names, state]
    return [*described, dmc.Group(buttons, gap="xs")]


def _message(message: Json) -> list[Any]:
    outcome: Any = "Sent" if message["sent_at"] else "Waiting"
    if message["error"]:
        state = "Will be tried again" if message["due_at"] else "Not delivered"
        outcome = html.Span(f"{state}. {message['error']}", className="worse")
    queued = formatting.moment(message["created_at"])
    return [queued, message["kind"], message["channel"], message["address"], outcome]


def _form(view: View) -> Any:
    def text(name: str, label: str, width: int = 180, **settings: Any) -> Any:
        return dmc.TextInput(id=forms.field_id("channel", name), label=label, w=width, **settings)

    def secret(name: str, label: str, width: int = 180) -> Any:
        return text(
            name, label, width, inputProps={"type": "password"}, autoComplete="new-password"
        )

    kind = view.choice("new", list(KINDS))
    if kind == "email":
        own = [
            text("host", "SMTP server"),
            text("port", "Port", 80, value="587"),
            forms.choice("channel", "security", "Security", _SECURITY, "starttls", w=130),
            text("sender", "Sender's address"),
            text("username", "User name", placeholder="If it needs a login"),
            secret("password", "Password"),
            text("domains", "Only to these domains", 220, placeholder="Any"),
        ]
    else:
        own = [text("url", "URL", 320), secret("secret", "Signing secret", 220)]
    fields = [
        controls.select("new", "New channel", {"email": "E-mail", "webhook": "Webhook"}, kind, 130),
        text("id", "Name", 140),
        *own,
        forms.choice("channel", "names", "Banks' names", _NAMES, "yes", w=150),
        forms.button("Save channel", {"save-channel": kind}),
    ]
    return html.Div(fields, className="controls")


@callback(
    Input({"save-channel": ALL}, "n_clicks"), forms.all_fields("channel"), prevent_initial_call=True
)
def _save(*_: Any) -> None:
    with forms.writing("channel") as api:
        fields = {name: value for name, value in forms.values().items() if value is not None}
        if not (name := fields.pop("id", "").strip().lower().replace(" ", "-")):
            raise ApiError(422, "give the channel a name.")
        if "domains" in fields:
            fields["domains"] = fields["domains"].replace(",", " ").split()
        fields["name_banks"] = fields.pop("names") == "yes"
        fields["kind"] = ctx.triggered_id["save-channel"]
        api.send("PUT", f"{_CHANNELS}/{quote(name, safe='')}", json=fields)


@callback(Input({"channel": ALL, "action": ALL}, "n_clicks"), prevent_initial_call=True)
def _act(_: Any) -> None:
    with forms.writing("channel") as api:
        key, action = ctx.triggered_id["channel"], ctx.triggered_id["action"]
        path = f"{_CHANNELS}/{quote(key, safe='')}"
        channel = next((each for each in api.get(_CHANNELS).data if each["id"] == key), None)
        if channel is None or action == "remove":
            api.send("DELETE", path)
        elif action == "test":
            api.send("POST", f"{path}/test", json={"address": channel["settings"].get("sender")})
        else:
            api.send("PATCH", path, json={action: not channel[action]})
