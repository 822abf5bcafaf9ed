"""Any banks on any measure: over time against their peers, or against another measure."""

from typing import Any
from urllib.parse import quote

from dash import dcc, html

from bankrisk_dashboard.charts import style
from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.histories import MONTH, RECENT_DAYS, WEEK, change, days_before
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.compare.charts import comparison_figure, scatter_figure
from bankrisk_dashboard.compare.choices import Choice, choose
from bankrisk_dashboard.components import cards, controls, tables
from bankrisk_dashboard.components.chart import chart
from bankrisk_dashboard.components.flags import flag_badges
from bankrisk_dashboard.components.peers import Peers
from bankrisk_dashboard.components.period import log_switch, period_control
from bankrisk_dashboard.components.usual_measure import usual_measure

_MOST_BANKS, _POINTS = 10, 1200
_SCALES = {
    "level": "Levels",
    "rebased": "Rebased to 100",
    "ratio": "Ratio to the peer median",
    "difference": "Difference from the peer median",
}
_SCATTER = "scatter"
_CAUTIONS = {
    "distance_to_default": "Each bank's distance has its own calibration: compare how the lines "
    "move, not their levels.",
    "srisk": "Amounts are in millions of each bank's own currency.",
}


def _render(view: View) -> Content:
    named = _named_banks(view)
    choice = choose(view, named, usual_measure(view, named))
    of_banks = choice.measure["subject"] != "group"
    shows = _SCALES | {_SCATTER: "Against another measure"}
    shows = shows if of_banks else {key: shows[key] for key in ("level", "rebased")}
    show = view.choice("show", list(shows))
    banks = (named or _riskiest(view, choice)) if of_banks else [view.group["id"]]
    other = choose(view, named, "merton_distance", second=True) if show == _SCATTER else None
    picker = controls.parameter_id("banks", banks)
    choosers = [
        *choice.choosers,
        controls.select("show", "Show", shows, show, 260),
        *(other.choosers if other else []),
        of_banks
        and controls.bank_picker(
            view, picker, banks, label="Banks", maxValues=_MOST_BANKS, w="100%"
        ),
    ]
    subtitle = f"Any banks and any measure, against “{view.group['name']}”"
    top = [
        cards.heading(
            "Compare", subtitle, [controls.group_control(view), controls.date_control(view)]
        ),
        html.Div(choosers, className="controls"),
    ]
    if not choice.top.data:
        return [*top, _empty(view, choice, banks)]
    if other:
        return [*top, _scatter_card(view, choice, other, banks)]
    history = _history_card(view, choice, banks, show)
    return [*top, period_control(view), history, _latest_card(view, choice, banks)]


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


def _riskiest(view: View, choice: Choice) -> list[str]:
    """Who is shown until banks are chosen: the watchlist, or the riskiest still quoted."""
    if view.watchlist and view.watchlist["members"]:
        return list(view.watchlist["members"][:_MOST_BANKS])
    return [row["institution"] for row in choice.top.data if row["current"]]


def _empty(view: View, choice: Choice, banks: list[str]) -> Any:
    bank = next(iter(banks or view.group["members"]), None)
    return cards.measure_card(view, choice.measure, cards.why_none(view, choice.measure, bank))


def _name(view: View, subject: str) -> str:
    return str((view.groups.get(subject) or view.institutions[subject])["name"])


def _last_day(view: View, choice: Choice, banks: list[str]) -> str:
    """Where a preset period ends: chosen banks' values may have ended before the group's."""
    latest = []
    if view.parameters.get("banks"):
        query = {"group": view.group["id"], "institution": banks, "end": view.date} | choice.query
        latest = view.api.get("/estimates/latest", **query).data
    return str(max((row["date"] for row in latest), default=choice.top.meta["date"]))


def _history_card(view: View, choice: Choice, banks: list[str], scale: str) -> Any:
    start, end = view.window(_last_day(view, choice, banks))
    end = min(filter(None, [end, view.date]), default=None)
    query = {"group": view.group["id"], "institution": banks, "scale": scale} | choice.query
    query |= {"start": start and min(start, end or start), "end": end}
    query["points"] = _POINTS if view.on_screen else None
    reply = view.api.get("/estimates/comparison", wait=view.waits, **query)
    found, peers = {line["institution"]: line for line in reply.data["lines"]}, reply.data["peers"]
    measure = _on_scale(choice.measure, scale)
    # The quartiles of levels, divided by the median's base, would be no bank's path.
    wanted = Peers(query, measure, None if scale == "rebased" else "Middle half of peers")
    band, late = wanted.traces(reply), wanted.if_pending(reply)
    lines = [
        (_name(view, bank), found[bank], style.INK if bank in view.groups else view.colours[bank])
        for bank in banks
        if bank in found
    ]
    missing = [_name(view, bank) for bank in banks if bank not in found]
    warnings = reply.warnings[view.simulated :]
    warnings = warnings or [f"No value in this period for: {', '.join(missing)}."] * bool(missing)
    title = choice.title + f", {_SCALES[scale].lower()}" * (scale != "level")
    figure = comparison_figure(lines, band, measure, from_zero=scale in ("level", "difference"))
    return cards.measure_card(
        view,
        choice.measure,
        cards.notice(" ".join(warnings)) if warnings else None,
        chart(view, "comparison", figure, 420, late_peers=late),
        cards.footnote(" ".join(filter(None, _notes(choice, scale, reply.meta, peers)))),
        title=f"{title}, against “{view.group['name']}”" if band or late else title,
    )


def _on_scale(measure: Json, scale: str) -> Json:
    if scale == "level":
        return measure
    display = measure["display"]
    unit, display = {
        "rebased": ("ratio to the base day", {"symbol": "base = 100", "scale": 100, "decimals": 1}),
        "ratio": ("ratio to the peer median", {"symbol": "× median", "scale": 1, "decimals": 2}),
        "difference": (
            f"{measure['unit']}, less the peer median",
            display | {"symbol": display["symbol"].replace("%", "pp"), "most": None},
        ),
    }[scale]
    return measure | {"unit": unit, "display": display}


def _notes(choice: Choice, scale: str, meta: Json, peers: Json) -> list[Any]:
    base = f"on {formatting.day(meta['base_date'])}" if meta["base_date"] else "on its first day"
    about_peers = "Peers need three banks of the group with this measure."
    if peers["dates"] or meta["pending"]:
        about_peers = (
            "Peers are the whole group, the chosen banks included. "
            f"A bank's value stands until its next, for up to {RECENT_DAYS} days."
        )
    return [
        scale == "rebased" and f"Each line is 100 {base}.",
        choice.measure["subject"] != "group" and about_peers,
        peers["sampled"] and f"They are taken on {len(peers['dates']):,} days: zoom in for more.",
        _CAUTIONS.get(choice.measure["id"]),
    ]


def _scatter_card(view: View, choice: Choice, other: Choice, banks: list[str]) -> Any:
    second = {f"against_{key}": value for key, value in other.series.items()}
    query = {"group": view.group["id"], "institution": banks, "end": view.date} | choice.query
    reply = view.api.get("/estimates/cross-section", against=other.measure["id"], **query, **second)
    title = f"{choice.title}, against {other.title}"
    if not reply.data:
        reason = "No bank has a recent value of both. Choose another measure or date."
        return cards.card(title, cards.empty_state("Nothing to show", reason))
    names = {row["institution"]: _name(view, row["institution"]) for row in reply.data}
    axes = [(each.title, each.measure) for each in (other, choice)]
    colours = {bank: view.colours[bank] for bank in banks}
    figure = scatter_figure(reply.data, axes, names, colours, log=view.period.log)
    days = [formatting.day(meta["date"]) for meta in (reply.meta, reply.meta["against"])]
    return cards.card(
        title,
        html.Div(log_switch(view), className="controls"),
        chart(view, "scatter", figure, 460),
        explanation=f"The {len(names):,} banks that have both, each at its last values by "
        f"{' and '.join(dict.fromkeys(days))}. Those older than {RECENT_DAYS} days are left out.",
    )


def _latest_card(view: View, choice: Choice, banks: list[str]) -> Any:
    query = {"group": view.group["id"]} | choice.query
    query["end"] = min(filter(None, [view.window()[1], view.date]), default=None)
    latest = view.api.get("/estimates/latest", institution=banks, **query).data
    rows = {row["institution"]: row for row in latest}
    recent: dict[str, Json] = {}
    for day in {row["date"] for row in latest}:
        ending = [row["institution"] for row in latest if row["date"] == day]
        span = {"institution": ending, "start": days_before(day, 2 * MONTH), "end": day}
        found = view.api.get("/estimates/series", **query | span).data
        recent |= {series["institution"]: series for series in found}

    def line(bank: str) -> Content:
        row, name = rows[bank], _name(view, bank)
        moves = (change(recent.get(bank), row["date"], days) for days in (WEEK, MONTH))
        link = name if bank in view.groups else dcc.Link(name, view.link("institutions", bank))
        return [
            [link, " ", flag_badges(view, [row])],
            formatting.quantity(row["value"], choice.measure),
            *(cards.movement(move, choice.measure, "") or formatting.ABSENT for move in moves),
            formatting.day(row["date"]),
        ]

    lines = [line(bank) for bank in banks if bank in rows]
    table = tables.table(["Name", "Value", "Week", "Month", "Date"], lines, numbers=range(1, 5))
    return cards.card("Last values", table) if lines else None


PAGE = Page("compare", "Compare", _render, menu_order=30, live=True, needs_data=True)
