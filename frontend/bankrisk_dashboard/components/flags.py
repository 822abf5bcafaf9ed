"""Flags in words."""

from collections.abc import Iterable

from dash import html

from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View


def flag_notes(view: View, rows: Iterable[Json]) -> list[Json]:
    """The catalogue's entries for the flags on any of the rows. The banner covers `simulated`."""
    carried = {flag for row in rows for flag in row["flags"]} - {"simulated"}
    return [entry for flag, entry in view.flags.items() if flag in carried]


def badge(note: Json) -> html.Span:
    return html.Span(note["name"], title=note["description"], className="flag")


def flag_badges(view: View, rows: Iterable[Json]) -> html.Span | None:
    badges = [badge(note) for note in flag_notes(view, rows)]
    return html.Span(badges, className="flags") if badges else None


def flag_explanations(view: View, rows: Iterable[Json]) -> html.Div | None:
    lines = [
        html.P(
            [html.Span(note["name"], className="flag"), " ", note["description"]], className="muted"
        )
        for note in flag_notes(view, rows)
    ]
    return html.Div(lines) if lines else None
