"""The blocks that pages are built from."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.addresses import address
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View

# What the catalogue gives as the model of a series that is imported, not fitted.
STORED_INPUTS = "inputs"


def heading(title: str, subtitle: Any = None, controls: list[Any] | None = None) -> html.Div:
    text = html.Div([html.H1(title), html.P(subtitle, className="muted")])
    return html.Div([text, html.Div(controls, className="controls")], className="heading")


def card(title: str, *body: Any, explanation: Any = None) -> html.Section:
    top = html.Div([html.H2(title), explanation and html.P(explanation, className="muted")])
    return html.Section([top, *body], className="card")


def measure_card(view: View, measure: Json, *body: Any, title: str | None = None) -> html.Section:
    """A card that explains its measure in a line and links to the method."""
    explanation = [measure["description"], method_link(view, measure)]
    return card(title or measure["name"], *body, explanation=explanation)


def columns(*cards: Any) -> html.Div:
    return html.Div(list(cards), className="columns")


def figures(*tiles: Any) -> html.Div:
    return html.Div(list(tiles), className="figures")


def figure_tile(label: str, value: Any, *notes: Any) -> html.Div:
    parts = [html.Div(label, className="figure-label"), html.Div(value, className="figure-value")]
    return html.Div([*parts, *(footnote(note) for note in notes if note)], className="figure")


def movement(change: float | None, measure: Json, period: str) -> html.Span | None:
    """A change, coloured by whether it means more risk."""
    if change is None:
        return None
    is_worse = (change > 0) == (measure["worse"] == "higher")
    text = formatting.difference(change, measure)
    tone = ("worse" if is_worse else "better") if text[0] in "+−" else None
    return html.Span([html.Span(text, className=tone), f" {period}"])


def footnote(text: Any) -> html.P:
    return html.P(text, className="muted")


def on_screen(*parts: Any) -> html.Span:
    """Words about links and clicks, which a briefing leaves out."""
    return html.Span(list(parts), className="on-screen")


def method_link(view: View, measure: Json) -> html.Span:
    return on_screen(" ", dcc.Link("Method", href=view.link("methods", measure["method"])))


def notice(text: Any) -> html.P:
    return html.P(text, className="notice", role="status")


def empty_state(title: str, *reasons: Any) -> html.Div:
    return html.Div([html.H2(title), *(html.P(reason) for reason in reasons)], className="empty")


def why_empty(fit: Json | None) -> html.Div:
    """Stands in for estimates that are missing, with the model's own reason."""
    if fit is None:
        return empty_state("Not fitted yet", "It appears once the queued fits have run.")
    if fit["status"] == "failed":
        return empty_state("The fit failed", fit["reason"])
    if not fit["reason"]:
        return empty_state("No estimate", "There is none up to the chosen date.")
    return empty_state(
        "No estimate", fit["reason"], dcc.Link("Import a file", href=address("/data"))
    )


def why_none(view: View, measure: Json, bank: str | None) -> html.Div:
    """The same for any measure of the catalogue."""
    model = view.models[measure["model"]]
    if model["id"] == STORED_INPUTS:
        upload = dcc.Link("Import a file", href=address("/data"))
        return empty_state("No value", "None has been imported up to this date.", upload)
    subject = view.group["id"] if model["subject"] == "group" else bank
    return why_empty(view.last_fit(model["id"], subject)) if subject else no_data()


def calibration_note(fit: Json) -> str:
    return (
        f"Calibrated on {formatting.day(fit['calibrated_at'])} "
        f"with data to {formatting.day(fit['calibrated_through'])}."
    )


def no_data() -> html.Div:
    reason = "Start with banks' accounts, share prices or CDS quotes, as the vendor wrote them."
    return empty_state("No data yet", reason, dcc.Link("Upload a file", href=address("/data")))
