"""How the rules and measures would have done against past failures and rescues."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls, tables

_HORIZONS = {"365": "A year", "180": "Six months", "90": "Three months", "30": "A month"}
_ROC = (
    "The ROC area is the chance that a day before an event scores above a quiet day: 0.5 is a "
    "coin toss, and 1 is perfect."
)


def _render(view: View) -> Content:
    horizon = view.choice("horizon", list(_HORIZONS))
    report = view.api.get("/backtest", group=view.group["id"], horizon_days=horizon).data
    choosers = [
        controls.select("horizon", "A warning counts for", _HORIZONS, horizon, 170),
        controls.group_control(view),
    ]
    heading = cards.heading("Backtest", view.group["name"], choosers)
    seen = [
        place
        for place in range(len(report["events"]))
        if any(rule["outcomes"][place]["outcome"] != "unobserved" for rule in report["rules"])
    ]
    if not seen:
        calendar = dcc.Link("calendar", href=view.link("calendar"))
        reason = ["No failure or rescue of a member in the ", calendar, " falls within its data."]
        empty = cards.empty_state("Nothing to predict", reason, "Add one, or import more history.")
        return [heading, html.Div(empty, className="card")]
    caution = (
        "The made-up banks were given their troubles on purpose, so this proves nothing."
        if view.simulated
        else "So few events, often of one crisis, cannot rank the rules. Smoothed or back-filled "
        "quotes, such as the SystemicRisk toolbox's, know later days and flatter lead times."
    )
    return [
        heading,
        cards.notice(f"Events within the data: {len(seen)}. {caution}"),
        _rules_card(view, report),
        _events_card(report, seen),
        _measures_card(view, report),
    ]


def _rules_card(view: View, report: Json) -> Any:
    headers = ["Rule", "Events warned of", "Median lead, days", "True alerts", "False alarms"]
    headers += ["Late or too recent", "Days under alert, %", "ROC area"]
    rows = [
        [
            dcc.Link(rule["name"], href=view.link("rules", edit=rule["rule"])),
            f"{rule['hits']} of {rule['observed_events']}",
            formatting.number(rule["median_lead_days"], 0),
            rule["alerts"]["true"],
            rule["false_alarms"],
            rule["alerts"]["late"] + rule["alerts"]["pending"],
            formatting.number(100 * rule["share_under_alert"], 1),
            formatting.number(rule["roc_area"]),
        ]
        for rule in report["rules"]
    ]
    explanation = [
        "Each rule is replayed on what was known each day. An alert is true if an event of its "
        f"bank followed in time; for a rule on the index, of any member. {_ROC} ",
        dcc.Link("Method", href=view.link("methods", "early-warning")),
    ]
    idle = [cards.footnote(f"Not replayed. {reason}") for reason in report["idle_rules"].values()]
    return cards.card(
        "Rules", tables.table(headers, rows, range(1, 8)), *idle, explanation=explanation
    )


def _events_card(report: Json, seen: list[int]) -> Any:
    rules = report["rules"]
    rows = [
        [
            [event["name"], cards.footnote(formatting.day(event["date"]))],
            *(_outcome(rule["outcomes"][place]) for rule in rules),
        ]
        for place, event in enumerate(report["events"])
        if place in seen
    ]
    headers = ["Event", *(rule["name"] for rule in rules)]
    return cards.card(
        "Days of warning",
        tables.table(headers, rows, range(1, len(headers))),
        explanation="“Standing” is an older alert that was still open, and is not counted as a "
        "warning. A dash means that the rule had no data then.",
    )


def _outcome(result: Json) -> Any:
    if result["outcome"] == "hit":
        return html.Strong(result["lead_days"], className="better")
    word = formatting.ABSENT if result["outcome"] == "unobserved" else result["outcome"]
    return html.Span(word.capitalize(), className="muted")


def _measures_card(view: View, report: Json) -> Any:
    rows = [
        (view.measures[measure]["name"], formatting.number(area))
        for measure, area in report["roc_areas"].items()
    ]
    return cards.card(
        "Measures",
        tables.table(["Measure", "ROC area"], rows, [1]),
        explanation="Whatever the threshold. SRISK and joint distress are left out, because "
        "their past values have hindsight.",
    )


PAGE = Page("backtest", "Backtest", _render, menu_order=24, section="Alerts", needs_data=True)
