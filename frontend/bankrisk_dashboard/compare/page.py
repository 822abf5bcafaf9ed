"""Any banks on any measure, against the peer median and band."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from dash import html

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.histories import (
    MONTH,
    QUARTER,
    RECENT_DAYS,
    WEEK,
    change,
    days_before,
)
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.compare.charts import LEAST_PEERS, comparison_figure, peer_quantiles
from bankrisk_dashboard.components import cards, controls, tables
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.controls import institution_labels
from bankrisk_dashboard.components.flags import flag_badges
from bankrisk_dashboard.overview.tables import bank_link

_MOST_BANKS, _BANKS_AT_FIRST = 10, 3
_PERIODS = {
    "all": ("All", None),
    "5y": ("Five years", 1826),
    "1y": ("A year", 365),
    "3m": ("Three months", QUARTER),
}
_CAUTIONS = {
    "distance_to_default": "Each bank's distance has its own calibration: compare how the lines "
    "move, not their levels.",
    "srisk": "Amounts are in millions of each bank's own currency.",
}


@dataclass(frozen=True)
class _Choice:
    """`series` picks a tier and a horizon, for a measure that has them."""

    measure: Json
    series: Json
    banks: list[str]

    @property
    def title(self) -> str:
        horizon = self.series.get("horizon")
        which = [
            horizon and formatting.tenor(horizon),
            formatting.TIERS.get(self.series.get("tier", "")),
        ]
        return ", ".join(filter(None, [self.measure["name"], " ".join(filter(None, which))]))


def _render(view: View) -> Content:
    names = {key: measure["name"] for key, measure in view.measures.items()}
    measure = view.measures[view.choice("measure", ["cds_spread", *names])]
    named = [] if measure["subject"] == "group" else _named_banks(view)
    latest = view.api.get("/estimates/latest", end=view.date, **_query(view, measure, named)).data
    series, series_choosers = _choose_series(view, latest)
    rows = [row for row in latest if all(row[key] == value for key, value in series.items())]
    choice = _Choice(measure, series, named or _riskiest(view, measure, rows))
    period = view.choice("period", list(_PERIODS))
    choosers = [
        controls.select("measure", "Measure", names, measure["id"], 340),
        *series_choosers,
        controls.select("period", "Period", {k: v[0] for k, v in _PERIODS.items()}, period, 150),
        measure["subject"] != "group"
        and controls.several("banks", "Banks", institution_labels(view), choice.banks, _MOST_BANKS),
    ]
    subtitle = f"Any banks and any measure, against “{view.group['name']}”"
    return [
        cards.heading(
            "Compare", subtitle, [controls.group_control(view), controls.date_control(view)]
        ),
        html.Div(choosers, className="controls"),
        *(_results(view, choice, rows, _PERIODS[period][1]) if rows else [_empty(view, choice)]),
    ]


def _named_banks(view: View) -> list[str]:
    """Ids, though a URL written by hand may hold any alias."""
    names = [name.strip() for name in view.parameters.get("banks", "").split(",")]
    ids = (
        name
        if name in view.institutions
        else view.api.get(f"/institutions/{quote(name, safe='')}").data["id"]
        for name in names
        if name.strip(".")
    )
    return list(dict.fromkeys(ids))


def _query(view: View, measure: Json, banks: list[str]) -> Json:
    group = view.group["id"]
    return {"measure": measure["id"], "institution": [group, *banks], "group": group}


def _choose_series(view: View, rows: list[Json]) -> tuple[Json, Content]:
    chosen: Json = {}
    choosers = []
    if tiers := sorted({row["tier"] for row in rows if row["tier"]}):
        chosen["tier"] = tier = view.choice("tier", tiers)
        rows = [row for row in rows if row["tier"] == tier]
        if len(tiers) > 1:
            options = {each: formatting.tier(each, capital=True) for each in tiers}
            choosers.append(controls.select("tier", "Tier", options, tier, 200))
    if years := {f"{h:g}": h for h in sorted({row["horizon"] for row in rows if row["horizon"]})}:
        key = view.choice("horizon", sorted(years, key=lambda each: each != "5"))
        chosen["horizon"] = years[key]
        options = {text: formatting.tenor(horizon) for text, horizon in years.items()}
        choosers.append(controls.select("horizon", "Horizon", options, key, 100))
    return chosen, choosers


def _riskiest(view: View, measure: Json, rows: list[Json]) -> list[str]:
    """Who is shown until banks are chosen: the watchlist, or the riskiest still quoted."""
    if measure["subject"] == "group":
        return [view.group["id"]]
    if view.watchlist and view.watchlist["members"]:
        return list(view.watchlist["members"][:_MOST_BANKS])
    newest = max((row["date"] for row in rows), default="")
    current = [row for row in rows if row["date"] >= days_before(newest, RECENT_DAYS)]
    current.sort(key=lambda row: row["value"], reverse=measure["worse"] == "higher")
    return [row["institution"] for row in current[:_BANKS_AT_FIRST]]


def _empty(view: View, choice: _Choice) -> Any:
    model = view.models[choice.measure["model"]]
    subjects = [view.group["id"]] if model["subject"] == "group" else choice.banks
    subject = next(iter(subjects or view.group["members"]), None)
    body = cards.why_empty(view.last_fit(model["id"], subject)) if subject else cards.no_data()
    return cards.measure_card(view, choice.measure, body)


def _results(view: View, choice: _Choice, rows: list[Json], days: int | None) -> Content:
    measure, end = choice.measure, max(row["date"] for row in rows)
    query = _query(view, measure, choice.banks) | choice.series
    query |= {"start": days and days_before(end, days), "end": end}
    found = {s["institution"]: s for s in view.api.get("/estimates/series", **query).data}
    peers = peer_quantiles([found[bank] for bank in view.group["members"] if bank in found])
    colours, names = view.colours, view.institutions | view.groups
    lines = [
        (names[bank]["name"], found[bank], colours.get(bank, style.INK))
        for bank in choice.banks
        if bank in found
    ]
    missing = [names[bank]["name"] for bank in choice.banks if bank not in found]
    band = f"A peer band needs {LEAST_PEERS} banks of the group with this measure."
    if peers:
        band = (
            "The band and the median take in the whole group, the chosen banks included. "
            f"A bank's value stands in them until its next, for up to {RECENT_DAYS} days."
        )
    card = cards.measure_card(
        view,
        measure,
        cards.notice(f"No value in this period for: {', '.join(missing)}.") if missing else None,
        chart(view, "comparison", comparison_figure(lines, peers, measure), 420),
        measure["subject"] != "group"
        and cards.footnote(f"{band} {_CAUTIONS.get(measure['id'], '')}"),
        title=f"{choice.title}, against “{view.group['name']}”" if peers else choice.title,
    )
    return [card, _latest_card(view, choice, rows, found)]


def _latest_card(view: View, choice: _Choice, rows: list[Json], found: dict[str, Json]) -> Any:
    def line(row: Json) -> Content:
        bank = row["institution"]
        moves = (change(found.get(bank), row["date"], days) for days in (WEEK, MONTH))
        name = bank_link(view, view.institutions[bank]) if bank in view.institutions else None
        return [
            [name or view.group["name"], " ", flag_badges(view, [row])],
            formatting.quantity(row["value"], choice.measure),
            *(cards.movement(move, choice.measure, "") or formatting.ABSENT for move in moves),
            formatting.day(row["date"]),
        ]

    by_bank = {row["institution"]: row for row in rows}
    lines = [line(by_bank[bank]) for bank in choice.banks if bank in by_bank]
    table = tables.table(["Name", "Value", "Week", "Month", "Date"], lines, numbers=range(1, 5))
    return cards.card("Last values", table) if lines else None


PAGE = Page("compare", "Compare", _render, menu_order=30, live=True, needs_data=True)
