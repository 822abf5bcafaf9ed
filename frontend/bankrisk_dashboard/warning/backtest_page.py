"""How the ranking and the rules would have done against past failures and rescues."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls, tables
from bankrisk_dashboard.components.later import later
from bankrisk_dashboard.ranking import words

_HORIZONS = {"365": "A year", "180": "Six months", "90": "Three months", "30": "A month"}
_EVENTS_SHOWN = 40
_AREA = (
    "The ROC area is the share of the same week's quiet banks that a troubled bank outscored: 0.5 "
    "is a coin toss, and 1 is perfect. With four events or more, its 95% interval is in brackets. "
)


def _render(view: View) -> Content:
    horizon = view.choice("horizon", list(_HORIZONS))
    choosers = [
        controls.select("horizon", "A warning counts for", _HORIZONS, horizon, 170),
        controls.group_control(view),
    ]
    return [cards.heading("Backtest", view.group["name"], choosers), _results(view)]


@later(height=520)
def _results(view: View) -> Any:
    horizon = view.choice("horizon", list(_HORIZONS))
    report = view.api.get("/backtest", group=view.group["id"], horizon_days=horizon).data
    if not (record := report["ranking"]):
        calendar = dcc.Link("calendar", href=view.link("calendar"))
        reason = ["No failure or rescue of a member in the ", calendar, " falls within its data."]
        empty = cards.empty_state("Nothing to predict", reason, "Add one, or import more history.")
        return html.Div(empty, className="card")
    caution = (
        "The made-up banks were given their troubles on purpose, so this proves nothing."
        if view.simulated
        else "Events of one crisis are not independent, so the intervals are too narrow."
    )
    parts = [
        _headlines(record),
        cards.notice(caution),
        _events_card(view, report),
        _rules_card(view, report),
        _signals_card(view, report),
    ]
    return html.Div(parts, className="stack")


def _headlines(record: Json) -> Any:
    area, top = record["areas"]["ranking"], record["top_ten"]
    span = f"{formatting.day(record['first_date'])} to {formatting.day(record['last_date'])}"
    return cards.figures(
        cards.figure_tile("The ranking's ROC area", words.area(area), "Within dates"),
        cards.figure_tile(
            "First ten that failed or were rescued",
            f"{top['failed']:.0%}" if top else formatting.ABSENT,
            f"Against {top['any_bank']:.1%} of all" if top else "It needs more than ten banks",
        ),
        cards.figure_tile("Failures and rescues", f"{area['events']:,}", span),
    )


def _events_card(view: View, report: Json) -> Any:
    def key(event: Json) -> tuple[str, str]:
        return event["institution"], event["date"]

    events = report["ranking"]["events"]
    places = {key(event): place for place, event in enumerate(report["events"])}
    rules = [rule for rule in report["rules"] if rule["subject"] != "group"]
    rows = []
    for event in events[::-1][:_EVENTS_SHOWN]:
        warned = [r["name"] for r in rules if r["under_alert_30_days_before"][places[key(event)]]]
        link = view.link("institutions", event["institution"], date=event["ranks"][0]["date"])
        rows.append(
            [
                [dcc.Link(event["name"], href=link), cards.footnote(formatting.day(event["date"]))],
                *(
                    f"{past['rank']:,} of {past['of']:,}" if past["rank"] else formatting.ABSENT
                    for past in event["ranks"]
                ),
                ", ".join(warned) or html.Span("None", className="muted"),
            ]
        )
    headers = [
        "Event",
        *(f"{n}\u00a0month{'s' * (n > 1)}" for n in (1, 3, 6, 12)),
        "Alerts 30 days before",
    ]
    some = f"The latest {len(rows)} of {len(events):,}. " * (len(events) > len(rows))
    return cards.card(
        "Each bank's rank beforehand",
        tables.table(headers, rows, range(1, 5)),
        explanation=f"{some}1 is the worst, and a dash means that it had no current evidence.",
    )


def _rules_card(view: View, report: Json) -> Any:
    headers = ["Rule", "Under alert 30 days before", "False alarms a bank-year", "True alerts"]
    headers += ["False alarms", "ROC area"]
    rows = []
    for rule in sorted(report["rules"], key=lambda each: each["subject"] == "group"):
        seen = [each for each in rule["under_alert_30_days_before"] if each is not None]
        rows.append(
            [
                dcc.Link(rule["name"], href=view.link("rules", edit=rule["rule"])),
                f"{sum(seen)} of {len(seen)}" if seen else formatting.ABSENT,
                formatting.number(rule["false_alarms_a_bank_year"]),
                rule["alerts"]["true"],
                rule["false_alarms"],
                words.area(rule["within_date_area"]),
            ]
        )
    explanation = [
        "An alert is true if an event of its bank followed in time, so one that was raised much "
        "earlier is false even if it was still open. A rule on the system says when, not which: "
        "it is judged on any member's events, and its false alarms are a year's. ",
        dcc.Link("Method", href=view.link("methods", "early-warning")),
    ]
    idle = [cards.footnote(f"Not replayed. {reason}") for reason in report["idle_rules"].values()]
    table = tables.table(headers, rows, range(1, len(headers))) if rows else None
    return cards.card("Rules", table, *idle, explanation=explanation)


def _signals_card(view: View, report: Json) -> Any:
    names = {name: measure["name"] for name, measure in view.measures.items()}
    names |= {name: signal["name"] for name, signal in words.signals(view).items()}
    names |= {kind: f"{name}, joined" for kind, name in words.KINDS.items()}
    names |= {"ranking": "The ranking", "jump": "The CDS spread's rise in a week"}
    areas = report["ranking"]["areas"]
    areas |= {name: a for name, a in report["within_date_areas"].items() if a and name not in areas}
    rows = [(names[name], words.area(area), f"{area['events']:,}") for name, area in areas.items()]
    return cards.card(
        "Each signal alone",
        tables.table(["Signal", "ROC area", "Events"], rows, (1, 2)),
        explanation=[_AREA, dcc.Link("Method", href=view.link("methods", "ranking"))],
    )


PAGE = Page("backtest", "Backtest", _render, menu_order=24, section="Alerts", needs_data=True)
