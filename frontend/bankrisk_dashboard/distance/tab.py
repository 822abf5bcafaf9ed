"""An institution's distance to default as CDS price it, and as its shares do."""

from typing import Any

from dash import dcc

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.charts.history import band_traces, history_figure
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
_COMPARABLE, _LOW, _HIGH = "comparable_distance", f"{_DISTANCE}_low", f"{_DISTANCE}_high"
_HEADLINES = {
    _DISTANCE: "Distance from CDS",
    _COMPARABLE: "On the peer group's scale",
    _HAZARD: "Instant hazard from CDS",
    "merton_distance": "Distance from shares",
}
_LINES = {
    _DISTANCE: "From CDS",
    "merton_distance": "From shares (Merton)",
    "merton_risk_neutral_distance": "From shares, risk-neutral",
}
_MARKETS = {_DISTANCE: "CDS", "merton_distance": "shares"}


def _render(view: View, institution: Json) -> Content:
    subject = institution["id"]
    own = [name for name in (*_HEADLINES | _LINES, _LOW, _HIGH, "merton_pd") if name != _COMPARABLE]
    among_peers = (_COMPARABLE, subject)
    rows = view.latest(own, subject) + view.latest(*among_peers, group=view.group["id"])
    histories = view.series(own, subject) + view.series(*among_peers, group=view.group["id"])
    latest, series = ({each["measure"]: each for each in found} for found in (rows, histories))
    fits = {name: view.last_fit(name, subject) for name in _MARKETS}
    if not series:
        titled = ((f"Distance from {_MARKETS[name]}", fit) for name, fit in fits.items())
        return [cards.columns(*(cards.card(title, cards.why_empty(fit)) for title, fit in titled))]
    has_curve = _DISTANCE in latest and curve_models.calibrated_fit(fits[_DISTANCE])
    what_if = what_if_card(view, subject, latest[_DISTANCE]["date"]) if has_curve else None
    tiles = [name for name in _HEADLINES if name != _COMPARABLE or name in latest]
    return [
        cards.figures(*(_tile(view, name, latest, series.get(name)) for name in tiles)),
        flag_explanations(view, latest.values()),
        _distances_card(view, series, fits),
        cards.columns(what_if, _history_card(view, series[_HAZARD])) if _HAZARD in series else None,
        _history_card(view, series["merton_pd"]) if "merton_pd" in series else None,
    ]


def _tile(view: View, name: str, latest: dict[str, Json], series: Json | None) -> Any:
    if (row := latest.get(name)) is None:
        why = "No estimate by this date" if series else "No estimate; the reason is below"
        return cards.figure_tile(_HEADLINES[name], formatting.ABSENT, why)
    measure = view.measures[name]
    ends = [latest[end] for end in (_LOW, _HIGH) if latest.get(end, {}).get("date") == row["date"]]
    interval = " to ".join(formatting.number(end["value"], 1) for end in ends)
    return cards.figure_tile(
        _HEADLINES[name],
        formatting.quantity(row["value"], measure),
        cards.movement(change(series, row["date"], MONTH), measure, "in a month"),
        f"on {formatting.day(row['date'])}",
        name == _DISTANCE and interval and f"95% interval {interval} σ",
        name == _COMPARABLE and "The one to compare between banks",
        flag_badges(view, [row]),
    )


def _distances_card(view: View, series: dict[str, Json], fits: dict[str, Json | None]) -> Any:
    colours = {name: style.colour(place) for place, name in enumerate(_LINES) if name in series}
    lines = {_LINES[name]: series[name] for name in colours}
    figure = history_figure(lines, view.measures[_DISTANCE], view.date)
    for trace, colour in zip(figure["data"], colours.values(), strict=True):
        trace["line"]["color"] = colour
    if _LOW in series:
        ends = ("Low end", series[_LOW], "High end", series[_HIGH])
        figure["data"][:0] = band_traces(*ends, view.measures[_DISTANCE], "95% interval, from CDS")
    figure["layout"]["showlegend"] = True
    notes = [
        cards.notice(f"No distance from {_MARKETS[name]}. {fit['reason'] if fit else ''}")
        for name, fit in fits.items()
        if name not in series
    ]
    if _DISTANCE in series and (fit := curve_models.calibrated_fit(fits[_DISTANCE])):
        partial = curve_models.partial_curve_note(series[_DISTANCE])
        band = "The band is doubt about the level of the whole line, not about its moves."
        notes.append(cards.footnote(f"From CDS: {band} {cards.calibration_note(fit)} {partial}"))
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


TAB = Tab("distance", "Distance", _render, order=20, rests_on=(_DISTANCE, "merton_distance"))
