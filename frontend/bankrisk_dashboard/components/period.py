"""The one control for the period and the scale of a page's histories."""

from collections.abc import Iterator
from typing import Any

from dash import html
from dash.development.base_component import Component

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.periods import PRESETS
from bankrisk_dashboard.common.view import Content, View
from bankrisk_dashboard.components.controls import day_input, setter

_LOOK = "period"


def period_control(view: View) -> Any:
    """A page need not place it: it goes above the first history."""
    period = view.period
    current = None if period.start or period.end else period.preset
    presets = [
        setter(
            label,
            {"period": key if days else None, "start": None, "end": None},
            pressed=key == current,
        )
        for key, (label, days) in PRESETS.items()
    ]
    days = [
        day_input(
            name,
            day,
            f"Leave the period's {name} open",
            **{"placeholder": label, "aria-label": label, "size": "xs", "w": 122},
        )
        for name, day, label in (("start", period.start, "From"), ("end", period.end, "Until"))
    ]
    parts = [
        html.Div(presets, className="segments"),
        html.Div(days, className="days"),
        log_switch(view),
        html.Span("Drag across a chart to zoom.", className="muted hint"),
    ]
    marks: Json = {"aria-label": "Period and scale of the charts"}
    return html.Div(parts, className=_LOOK, role="group", **marks)


def log_switch(view: View) -> Any:
    is_on = view.period.log
    switch = setter("Log scale", {"log": None if is_on else "1"}, pressed=is_on)
    return html.Div(switch, className="segments")


def with_period_control(view: View, content: Content, histories: list[str]) -> Content:
    for place, block in enumerate(content if histories else []):
        for part in parts_of(block):
            if getattr(part, "className", None) == _LOOK:
                return content
            if getattr(part, "data-chart", None) in histories:
                return [*content[:place], period_control(view), *content[place:]]
    return content


def parts_of(content: Any) -> Iterator[Any]:
    """Every component, in the order of reading."""
    if isinstance(content, list | tuple):
        for each in content:
            yield from parts_of(each)
    elif isinstance(content, Component):
        yield content
        yield from parts_of(getattr(content, "children", None))
