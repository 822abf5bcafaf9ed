"""The history of any measure in the catalogue, so that a new model is charted without new code."""

from dash import html

from bankrisk_dashboard.charts.history import history_figure
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Tab, View
from bankrisk_dashboard.components import cards, controls
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.usual_measure import usual_measure

_MOST_LINES = 8


def _render(view: View, institution: Json) -> Content:
    names = [m["id"] for m in view.measures.values() if m["subject"] != "group"]
    usual = usual_measure(view, [institution["id"]])
    measure = view.measures[view.choice("measure", [usual, *names])]
    chooser = [controls.measure_select(view, "measure", "Measure", names, measure["id"])]
    if measure["subject"] == "peer":
        chooser.append(controls.group_control(view))
    query = {"measure": measure["id"], "institution": institution["id"], "group": view.group["id"]}
    found = view.series(**query)
    if not found:
        body: Content = [cards.why_none(view, measure, institution["id"])]
    else:
        tiers = {s["tier"]: formatting.tier(s["tier"], capital=True) for s in found if s["tier"]}
        if len(tiers) > 1:
            tier = view.choice("tier", list(tiers))
            chooser.append(controls.select("tier", "Tier", tiers, tier, 200))
            found = [series for series in found if series["tier"] == tier]
        figure = history_figure(_lines(found, measure), measure, view.date)
        body = [chart(view, measure["id"], figure, 420)]
    return [html.Div(chooser, className="controls"), cards.measure_card(view, measure, *body)]


def _lines(found: list[Json], measure: Json) -> dict[str, Json]:
    """The fullest series, in order of horizon: there are only so many colours."""
    fullest = sorted(found, key=lambda series: -len(series["dates"]))[:_MOST_LINES]
    return {
        formatting.tenor(series["horizon"]) if series["horizon"] else measure["name"]: series
        for series in sorted(fullest, key=lambda series: series["horizon"] or 0)
    }


TAB = Tab("measures", "All measures", _render, order=80)
