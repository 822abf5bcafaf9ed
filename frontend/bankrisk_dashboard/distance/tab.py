"""An institution's distance to default as CDS price it, and as its shares do."""

from typing import Any

from dash import dcc

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.charts.history import history_figure
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.histories import MONTH, change
from bankrisk_dashboard.common.view import Content, Tab, View
from bankrisk_dashboard.components import cards
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.flags import flag_badges, flag_explanations
from bankrisk_dashboard.distance import curve_models
from bankrisk_dashboard.distance.what_if import what_if_card

_DISTANCE, _HAZARD = "distance_to_default", "instant_hazard"
_HEADLINES = {
    _DISTANCE: "Distance from CDS",
    _HAZARD: "Instant hazard from CDS",
    "merton_distance": "Distance from shares",
    "merton_pd": "Default in a year, from shares",
}
_LINES = {
    _DISTANCE: "From CDS",
    "merton_distance": "From shares (Merton)",
    "merton_risk_neutral_distance": "From shares, risk-neutral",
}
_MARKETS = {_DISTANCE: "CDS", "merton_distance": "shares"}


def _render(view: View, institution: Json) -> Content:
    subject = institution["id"]
    latest = {row["measure"]: row for row in view.latest(list(_HEADLINES), subject)}
    series = {s["measure"]: s for s in view.series(list(_HEADLINES | _LINES), subject)}
    fits = {name: view.last_fit(name, subject) for name in _MARKETS}
    if not series:
        titled = ((f"Distance from {_MARKETS[name]}", fit) for name, fit in fits.items())
        return [cards.columns(*(cards.card(title, cards.why_empty(fit)) for title, fit in titled))]
    has_curve = _DISTANCE in latest and curve_models.calibrated_fit(fits[_DISTANCE])
    what_if = what_if_card(view, subject, latest[_DISTANCE]["date"]) if has_curve else None
    return [
        cards.figures(*(_tile(view, m, latest.get(m), series.get(m)) for m in _HEADLINES)),
        flag_explanations(view, latest.values()),
        _distances_card(view, series, fits),
        cards.columns(what_if, _history_card(view, series[_HAZARD])) if _HAZARD in series else None,
        _history_card(view, series["merton_pd"]) if "merton_pd" in series else None,
    ]


def _tile(view: View, name: str, row: Json | None, series: Json | None) -> Any:
    if row is None:
        why = "No estimate by this date" if series else "No estimate; the reason is below"
        return cards.figure_tile(_HEADLINES[name], formatting.ABSENT, why)
    measure = view.measures[name]
    return cards.figure_tile(
        _HEADLINES[name],
        formatting.quantity(row["value"], measure),
        cards.movement(change(series, row["date"], MONTH), measure, "in a month"),
        f"on {formatting.day(row['date'])}",
        name == "merton_pd" and "A ranking, not a real frequency",
        flag_badges(view, [row]),
    )


def _distances_card(view: View, series: dict[str, Json], fits: dict[str, Json | None]) -> Any:
    colours = {name: style.colour(place) for place, name in enumerate(_LINES) if name in series}
    lines = {_LINES[name]: series[name] for name in colours}
    figure = history_figure(lines, view.measures[_DISTANCE], view.date)
    for trace, colour in zip(figure["data"], colours.values(), strict=True):
        trace["line"]["color"] = colour
    figure["layout"]["showlegend"] = True
    notes = [
        cards.notice(f"No distance from {_MARKETS[name]}. {fit['reason'] if fit else ''}")
        for name, fit in fits.items()
        if name not in series
    ]
    if _DISTANCE in series and (fit := curve_models.calibrated_fit(fits[_DISTANCE])):
        partial = curve_models.partial_curve_note(series[_DISTANCE])
        notes.append(cards.footnote(f"From CDS: {cards.calibration_note(fit)} {partial}"))
    explanation = [
        "Standard deviations of asset value between the bank and default; lower is worse. The two "
        "markets' distances are on different scales, so compare how they move, not their levels. "
        "Methods: ",
        dcc.Link("from CDS", href=view.link("methods", "distance-to-default")),
        ", ",
        dcc.Link("from shares", href=view.link("methods", "merton")),
        ".",
    ]
    body = chart(view, "distances", figure, 340)
    return cards.card("Distance to default over time", body, *notes, explanation=explanation)


def _history_card(view: View, series: Json) -> Any:
    measure = view.measures[series["measure"]]
    figure = history_figure({measure["name"]: series}, measure, view.date)
    height = 330 if measure["id"] == _HAZARD else 220
    return cards.measure_card(view, measure, chart(view, measure["id"], figure, height))


TAB = Tab("distance", "Distance", _render, order=20)
