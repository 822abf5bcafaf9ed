"""Forms that write through the API, after which the page is drawn again."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any
from uuid import uuid4

import dash_mantine_components as dmc
import flask
from dash import ALL, State, ctx, html, set_props
from dash.exceptions import PreventUpdate

from bankrisk_dashboard.common.client import ApiClient, ApiError, Json


def api() -> ApiClient:
    """For callbacks, which are given no `View`."""
    client: ApiClient = flask.current_app.extensions["api"]
    return client


def field_id(form: str, name: str) -> Json:
    return {"form": form, "field": name}


def all_fields(form: str) -> State:
    """Make it a callback's first State, and `values` reads it."""
    return State({"form": form, "field": ALL}, "value")


def values() -> Json:
    """By field name; None for one left blank."""
    fields = ((each["id"]["field"], each.get("value")) for each in ctx.states_list[0])
    return {name: None if value == "" else value for name, value in fields}


def choice(form: str, name: str, label: str, options: Json, value: Any, **settings: Any) -> Any:
    data = [{"value": key, "label": text} for key, text in options.items()]
    settings = {"allowDeselect": False, "w": 180, "maw": "100%"} | settings
    return dmc.Select(id=field_id(form, name), label=label, data=data, value=value, **settings)


def button(text: str, button_id: Json, *, quiet: bool = False, **settings: Any) -> Any:
    look: Json = {"variant": "default", "size": "compact-sm"} if quiet else {}
    return dmc.Button(text, id=button_id, **look, **settings)


def free_id(name: str, taken: Collection[str], kind: str) -> str:
    """An id made from a name, for something that users never have to give one."""
    stem = "-".join(re.findall("[a-z0-9]+", name.lower()))[:28]
    stem = stem if stem[:1].isalpha() else f"{kind}-{stem}".rstrip("-")
    candidates = [stem, *(f"{stem}-{number}" for number in range(2, len(taken) + 2))]
    return next(free for free in candidates if free not in taken)


def problem_line(form: str) -> Any:
    return html.P(id=f"{form}-problem", className="problem", role="alert")


@contextmanager
def writing(form: str) -> Iterator[ApiClient]:
    """A refusal is shown in the form's `problem_line`, and leaves what was typed as it is."""
    # Drawing a button also calls its callback, with no click.
    if not any(trigger["value"] for trigger in ctx.triggered):
        raise PreventUpdate
    try:
        yield api()
    except ApiError as error:
        reason = str(error).replace("body.", "").removeprefix("body: ").replace("_", " ")
        set_props(f"{form}-problem", {"children": f"Not saved: {reason}"})
    else:
        set_props("written", {"data": uuid4().hex})
