"""One bank against the system, the most resilient bank and its own past, with its alerts."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard.charts.history import history_figure
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.addresses import address
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.histories import MONTH, change
from bankrisk_dashboard.common.view import Content, Tab, View
from bankrisk_dashboard.components import cards
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.flags import flag_badges
from bankrisk_dashboard.systemic.system import SOURCES, SPREADS, System
from bankrisk_dashboard.warning.alert_table import alert_table

_ALERTS_SHOWN = 10


def _render(view: View, institution: Json) -> Content:
    system, bank = System.chosen_in(view), institution["id"]
    choosers = html.Div(system.choosers(), className="controls")
    measures = {stem: system.measure(stem) for stem in SPREADS}
    ids = [measure["id"] for measure in measures.values()]
    series = {each["measure"]: each for each in view.series(ids, bank, group=system.group)}
    if not series:
        return [choosers, html.Div(_why_empty(system, bank), className="card")]
    rows = {row["measure"]: row for row in view.latest(ids, bank, group=system.group)}
    days = [day for each in series.values() for day in (each["dates"][0], each["dates"][-1])]
    shared_axis = [min(days), max(days)]
    tiles, charts = [], []
    for stem, measure in measures.items():
        title, own, row = SPREADS[stem], series.get(measure["id"]), rows.get(measure["id"])
        if stem == "vs_resilient" and system.yardstick and system.yardstick["resilient"]:
            title = f"Against {system.name(system.yardstick['resilient'][0])}, the most resilient"
        tiles.append(_tile(view, title, measure, own, row))
        body: Any = cards.empty_state("No estimate", "This spread needs a longer history.")
        if own:
            figure = history_figure({institution["name"]: own}, measure, view.date)
            figure["layout"]["xaxis"]["range"] = shared_axis
            body = chart(view, stem, figure, 250)
        charts.append(cards.measure_card(view, measure, body, title=SPREADS[stem]))
    return [
        choosers,
        cards.figures(*tiles),
        *charts,
        _alerts_card(view, bank),
    ]


def _tile(view: View, title: str, measure: Json, series: Json | None, row: Json | None) -> Any:
    if row is None:
        return cards.figure_tile(title, formatting.ABSENT, "No value by this date")
    return cards.figure_tile(
        title,
        formatting.quantity(row["value"], measure, signed=True),
        cards.movement(change(series, row["date"], MONTH), measure, "in a month"),
        f"on {formatting.day(row['date'])}",
        flag_badges(view, [row]),
    )


def _why_empty(system: System, bank: str) -> Any:
    group = system.view.group
    if bank not in group["members"]:
        return cards.empty_state(
            f"Not in the group “{group['name']}”",
            [
                "Choose a group that holds it, or ",
                dcc.Link("make one", href=address("/groups")),
                ".",
            ],
        )
    if system.index is None:
        return cards.why_empty(system.fit)
    return cards.empty_state("No estimate", f"{SOURCES[system.source]}: this bank has no history.")


def _alerts_card(view: View, bank: str) -> Any:
    query = {"group": view.group["id"], "institution": bank, "end": view.date}
    reply = view.api.get("/alerts", limit=_ALERTS_SHOWN, **query)
    if not reply.data:
        return cards.card("Alerts", explanation="No rule has fired for this bank by this date.")
    total = reply.meta["total"]
    explanation = f"The latest {_ALERTS_SHOWN} of {total}." if total > _ALERTS_SHOWN else None
    return cards.card("Alerts", alert_table(view, reply.data), explanation=explanation)


TAB = Tab(
    "relative", "Relative risk", _render, order=35, rests_on=("cds_spread", "option_pd", "ipod")
)
