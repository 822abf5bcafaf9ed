"""An institution in one screen: where it stands, what moved, and how far to trust it."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard.charts.history import history_figure
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.histories import MONTH, RECENT_DAYS, WEEK, days_before, share_below
from bankrisk_dashboard.common.view import Content, Tab, View
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.curves import curve_in_context
from bankrisk_dashboard.components.flags import flag_badges, flag_explanations, flag_notes
from bankrisk_dashboard.equity.tab import share_card
from bankrisk_dashboard.institution.narrative import Facts, paragraphs
from bankrisk_dashboard.institution.readings import (
    CDS_PD,
    OPTION_PD,
    SHARES,
    SPREAD,
    Reading,
    newest_day,
    peers_week_change,
    readings,
)
from bankrisk_dashboard.ranking.place import place_card, place_of
from bankrisk_dashboard.warning.alert_table import alert_table

_HEADLINES = (SPREAD, CDS_PD, OPTION_PD, SHARES)
_LEAST_DAYS_FOR_A_PAST = 60
_NEEDS = "It needs share prices, CDS quotes, option quotes or accounts."


def _render(view: View, institution: Json) -> Content:
    bank = institution["id"]
    found = {reading.gauge: reading for reading in readings(view, bank)}
    place = place_of(view, bank)
    standing = place and place_card(view, place, has_exited=bool(institution["exited_on"]))
    facts, charts = Facts(found), None
    if SPREAD not in found and (falls := view.series("drawdown", bank)):
        charts = share_card(view, institution, falls[0])
    if not found:
        standing = standing or cards.card("Summary", _why_empty(view, bank))
        return [standing, _alerts_card(view, bank), charts]
    if spread := found.get(SPREAD):
        (history,) = view.series(SPREAD.measure, bank, horizon=5, tier="senior")
        has_past = sum(day <= spread.date for day in history["dates"]) >= _LEAST_DAYS_FOR_A_PAST
        calmer = share_below(history, spread.date) if has_past else None
        facts = Facts(found, peers_week_change(view, spread), calmer, history["dates"][0])
        charts = cards.columns(_history_card(view, history), _curve_card(view, spread))
    lead = spread or next(iter(found.values()))
    headlines = [found[gauge] for gauge in _HEADLINES if gauge in found] or [lead]
    day = place.row["date"] if place else lead.date
    return [
        standing,
        _alerts_card(view, bank),
        _words_card(view, facts, lead, day) if spread or not place else None,
        cards.figures(*(_tile(view, reading, day) for reading in headlines)),
        charts,
        _markets_card(view, bank, list(found.values())),
    ]


def _why_empty(view: View, bank: str) -> Any:
    if view.latest(SPREAD.measure, bank):
        link = dcc.Link("See its curves", href=view.link("institutions", bank, "curves"))
        return cards.empty_state("No summary", "It needs a one-year or five-year CDS quote.", link)
    if view.health.data["pending_fits"]:
        return cards.why_empty(None)
    upload = dcc.Link("Import a file", href=view.link("data"))
    return cards.empty_state("Nothing is known of it by this date", _NEEDS, upload)


def _words_card(view: View, facts: Facts, lead: Reading, day: str) -> Any:
    texts = [*paragraphs(facts), ("Trust", _trust(view, facts, lead, day))]
    lines = [html.P([html.Strong(f"{title}. "), text]) for title, text in texts]
    return cards.card("In short", html.Div(lines, className="lead"))


def _trust(view: View, facts: Facts, lead: Reading, day: str) -> str:
    every = facts.readings.values()
    names = [note["name"] for note in flag_notes(view, [reading.row for reading in every])]
    text = "None of these figures carries a flag."
    if names:
        text = f"Some figures are flagged, as the last table explains: {'; '.join(names)}."
    newest = view.date or max(newest_day(view, lead.gauge) or day, day)
    if lead.date < days_before(newest, RECENT_DAYS):
        return f"This is old: nothing has followed it by {formatting.day(newest)}. {text}"
    return text


def _tile(view: View, reading: Reading, day: str) -> Any:
    return cards.figure_tile(
        reading.gauge.label,
        formatting.quantity(reading.value, reading.measure),
        reading.date != day and f"on {formatting.day(reading.date)}",
        cards.movement(reading.change(WEEK), reading.measure, "in a week"),
        bool(reading.peers) and f"Riskier than {_percentile(reading)}",
        flag_badges(view, [reading.row]),
    )


def _percentile(reading: Reading) -> str:
    return f"{reading.safer_peers:,} of {len(reading.peers):,}\u00a0peers"


def _alerts_card(view: View, bank: str) -> Any:
    query = {"group": view.group["id"], "institution": bank, "end": view.date, "open": True}
    alerts = view.api.get("/alerts", **query).data
    return cards.card("Open alerts", alert_table(view, alerts)) if alerts else None


def _history_card(view: View, history: Json) -> Any:
    measure, bank = view.measures[SPREAD.measure], history["institution"]
    figure = history_figure({view.institutions[bank]["name"]: history}, measure, view.date)
    explanation = [
        "The yearly cost of insuring senior debt for five years.",
        cards.on_screen(" Click a day to see it."),
    ]
    body = chart(view, "spread-history", figure, 240)
    return cards.card("5Y CDS spread over time", body, explanation=explanation)


def _curve_card(view: View, spread: Reading) -> Any:
    rows = view.latest(SPREAD.measure, spread.row["institution"], tier="senior", end=spread.date)
    if len(rows) < 2:
        return None
    figure = curve_in_context(view, {formatting.day(rows[0]["date"]): rows}, spread.measure)
    return cards.card(
        "The CDS curve, lately and against peers",
        chart(view, "spread-curve", figure, 240),
        explanation="It rises with the horizon in calm times, and inverts in distress.",
    )


def _markets_card(view: View, bank: str, found: list[Reading]) -> Any:
    def row(reading: Reading) -> Content:
        gauge, measure = reading.gauge, reading.measure
        tier = gauge.tier if gauge.tab == "bonds" else None
        link = view.link("institutions", bank, gauge.tab, rank=tier)
        name = html.Span(dcc.Link(gauge.label, href=link), title=measure["description"])
        return [
            [name, " ", flag_badges(view, [reading.row])],
            formatting.quantity(reading.value, measure),
            *(
                cards.movement(reading.change(days), measure, "") or formatting.ABSENT
                for days in (WEEK, MONTH)
            ),
            formatting.quantity(reading.peer_median, measure),
            _percentile(reading) if reading.peers else formatting.ABSENT,
            formatting.day(reading.date),
        ]

    headers = ["Measure", "Value", "Week", "Month", "Peer median", "Riskier than", "Date"]
    return cards.card(
        "What each market says",
        tables.table(headers, map(row, found), numbers=range(1, len(headers))),
        flag_explanations(view, [reading.row for reading in found]),
        explanation=[
            f"Peers are the others in “{view.group['name']}” with a value at that date; pp is "
            "percentage points.",
            cards.on_screen(" Each name leads to its detail and method."),
        ],
    )


TAB = Tab("summary", "Summary", _render, order=0)
