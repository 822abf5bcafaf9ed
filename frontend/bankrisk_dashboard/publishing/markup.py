"""A page's components as plain HTML, without their links and controls."""

import json
from html import escape
from typing import Any

from dash import dcc
from dash.development.base_component import Component

_LEFT_OUT = {"controls", "downloads", "tabs", "pills", "on-screen", "problem", "period"}


def markup(content: Any) -> str:
    if isinstance(content, list | tuple):
        return "".join(map(markup, content))
    if content is None or isinstance(content, bool):
        return ""
    if not isinstance(content, Component):
        return escape(str(content))
    part = content.to_plotly_json()
    properties = part["props"]
    look = properties.get("className") or ""
    if _LEFT_OUT & set(look.split()):
        return ""
    if isinstance(content, dcc.Graph):
        figure, height = escape(json.dumps(properties["figure"])), properties["style"]["height"]
        return f'<div data-figure="{figure}" style="height: {height}px"></div>'
    inner = markup(properties.get("children"))
    if part["namespace"] != "dash_html_components" or part["type"] == "A":
        return inner
    tag = part["type"].lower()
    opened = " open" if tag == "details" else ""
    return f'<{tag} class="{escape(look)}"{opened}>{inner}</{tag}>'
