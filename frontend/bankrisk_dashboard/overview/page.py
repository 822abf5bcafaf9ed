"""The overview: is the system stressed, who moved, and which banks stand out."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Reply
from bankrisk_dashboard.common.histories import MONTH, WEEK, change, days_before, share_below
from bankrisk_dashboard.common.view import Content, Page, View
from bankrisk_dashboard.components import cards, controls
from bankrisk_dashboard.components.flags import flag_badges
from bankrisk_dashboard.overview import tables as rankings
from bankrisk_dashboard.overview.ranking import Ranking, rank
from bankrisk_dashboard.systemic.index_card import index_card
from bankrisk_dashboard.systemic.system import AS_KNOWN, LEVEL_WORDS, System
from bankrisk_dashboard.warning.alert_table import alert_table

_INDEX = "systemic_index_cds"
_OPTION_LEVEL = "crisis_level_ipod"
_ALERTS_SHOWN = 3
_NOT_RUN = "The rules have not run on any data yet"


def _render(view: View) -> Content:
    if not view.institutions:
        return [cards.heading("Overview"), html.Div(_first_steps(view), className="card")]
    ranking, system = rank(view), System(view, "cds", as_known=False)
    subtitle = view.group["name"] + (
        f", data to {formatting.day(ranking.date)}" if ranking.date else ""
    )
    if view.watchlist:
        subtitle += f". Alerts and ranking: only the watchlist “{view.watchlist['name']}”"
    choosers = [
        controls.group_control(view),
        controls.watchlist_control(view),
        controls.date_control(view),
        controls.briefing_link(view),
    ]
    alerts = _open_alerts(view)
    return [
        cards.heading("Overview", subtitle, choosers),
        _headlines(view, ranking, system, alerts) if ranking.ranked else None,
        index_card(system, 260),
        cards.columns(_alerts_card(view, alerts), rankings.movers_card(view, ranking)),
        rankings.ranking_card(view, ranking),
        rankings.others_card(view, ranking),
    ]


def _first_steps(view: View) -> Any:
    upload = dcc.Link("Upload a file", href="/data", className="button primary")
    return cards.empty_state(
        "No data yet",
        [
            "Start with CDS quotes: a Datastream workbook, a Markit composite, or a CSV with the "
            "columns ",
            html.Code("date,institution,tenor,spread_bp"),
            ".",
        ],
        upload if view.may("analyst") else "An analyst or an administrator can upload one.",
        ["To look around first, run ", html.Code("bankrisk serve --demo"), "."],
    )


def _open_alerts(view: View) -> Reply | None:
    """None, rather than a reassuring zero, until the rules have run. A briefing lists them all."""
    reply = view.api.get(
        "/alerts",
        group=view.group["id"],
        institution=view.watchlist and view.watchlist["members"],
        end=view.date,
        open=True,
        acknowledged=False,
        limit=1000 if view.medium == "paper" else _ALERTS_SHOWN,
    )
    if reply.data:
        return reply
    fit = view.last_fit("alerts", view.group["id"])
    return reply if fit and fit["status"] == "fitted" else None


def _headlines(view: View, ranking: Ranking, system: System, alerts: Reply | None) -> Any:
    spread, index, tiles = view.measures["cds_spread"], system.index, []
    if index and (rows := view.latest(_INDEX, view.group["id"])):
        day, measure = rows[0]["date"], view.measures[_INDEX]
        calmer = f"{int(100 * share_below(index, day))}%"
        tiles += [
            _crisis_tile(system),
            cards.figure_tile(
                "Systemic index",
                formatting.quantity(rows[0]["value"], measure),
                cards.movement(change(index, day, WEEK), measure, "in a week"),
                f"Above {calmer} of days since {formatting.day(index['dates'][0])}",
                flag_badges(view, rows),
            ),
        ]
    widest = ranking.ranked[0]
    return cards.figures(
        *tiles,
        cards.figure_tile("Open alerts", alerts.meta["total"], "Not yet acknowledged")
        if alerts
        else cards.figure_tile("Open alerts", formatting.ABSENT, _NOT_RUN),
        cards.figure_tile(
            "Widest spread",
            formatting.quantity(widest.spread, spread),
            rankings.bank_link(view, widest.institution),
            cards.movement(widest.week_change, spread, "in a week"),
        ),
    )


def _crisis_tile(system: System) -> Any:
    view, measure = system.view, system.measure("crisis_level")["id"]
    wanted = [measure, measure + AS_KNOWN, _OPTION_LEVEL]
    rows = {row["measure"]: row for row in view.latest(wanted, system.group)}
    if measure not in rows:
        return cards.figure_tile("Crisis level", formatting.ABSENT, "Needs a year of history")
    level, as_known = int(rows[measure]["value"]), rows.get(measure + AS_KNOWN)
    differs = as_known and as_known["value"] != level
    options = rows.get(_OPTION_LEVEL)
    from_options = None
    if options and options["date"] >= days_before(rows[measure]["date"], MONTH):
        link = view.link("system", source="ipod")
        from_options = dcc.Link(f"{options['value']:.0f} of 4 from options", href=link)
    return cards.figure_tile(
        f"Crisis level, {formatting.day(rows[measure]['date'])}",
        [html.Span(className=f"level level-{level}"), f"{level} of 4"],
        LEVEL_WORDS[level],
        as_known and differs and f"{as_known['value']:.0f} as known on the day",
        from_options,
    )


def _alerts_card(view: View, alerts: Reply | None) -> Any:
    if alerts is None:
        return cards.card("Open alerts", cards.empty_state("None yet", f"{_NOT_RUN}."))
    total = alerts.meta["total"]
    link = cards.on_screen(dcc.Link("All alerts", href=view.link("alerts")))
    if not total:
        return cards.card("Open alerts", cards.empty_state("None awaits acknowledgement", link))
    latest = f"The latest {len(alerts.data)} of {total}. " if total > len(alerts.data) else ""
    explanation = [f"{latest}An alert is a reason to look, not a forecast. ", link]
    return cards.card("Open alerts", alert_table(view, alerts.data), explanation=explanation)


PAGE = Page("", "Overview", _render, menu_order=0, live=True)
