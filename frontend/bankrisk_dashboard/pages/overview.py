"""The overview: how stressed the system is, and which banks stand out."""

from typing import Any

from dash import dcc, html

from bankrisk_dashboard import formatting
from bankrisk_dashboard.client import Json
from bankrisk_dashboard.components import cards, controls, tables
from bankrisk_dashboard.components.alert_table import alert_table
from bankrisk_dashboard.components.flags import flag_badges, flag_notes
from bankrisk_dashboard.components.index_card import index_card
from bankrisk_dashboard.histories import MONTH, WEEK, change, days_before, share_below
from bankrisk_dashboard.ranking import Ranking, Standing, rank
from bankrisk_dashboard.system import AS_KNOWN, LEVEL_WORDS, System
from bankrisk_dashboard.view import Content, Page, View

_INDEX = "systemic_index_cds"
_OPTION_LEVEL = "crisis_level_ipod"
_ALERTS_SHOWN = 5


def _render(view: View) -> Content:
    if not view.institutions:
        return [cards.heading("Overview"), html.Div(_first_steps(), className="card")]
    ranking = rank(view, view.group)
    system = System(view, "cds", as_known=False)
    subtitle = view.group["name"] + (
        f", data to {formatting.day(ranking.date)}" if ranking.date else ""
    )
    return [
        cards.heading(
            "Overview", subtitle, [controls.group_control(view), controls.date_control(view)]
        ),
        _headlines(view, ranking, system) if ranking.ranked else None,
        index_card(system),
        _alerts_card(view) if ranking.ranked else None,
        _ranking_card(view, ranking),
        _others_card(view, ranking),
    ]


def _first_steps() -> Any:
    return cards.empty_state(
        "No data yet",
        ["Import CDS quotes with ", html.Code("bankrisk import FILE"), ", then reload this page."],
        [
            "It reads Datastream workbooks, Markit composites, and CSV with the columns ",
            html.Code("date,institution,tenor,spread_bp"),
            ".",
        ],
        ["To look around first, run ", html.Code("bankrisk serve --demo"), "."],
    )


def _headlines(view: View, ranking: Ranking, system: System) -> Any:
    spread, index, tiles = view.measures["cds_spread"], system.index, []
    if index and (rows := view.latest(_INDEX, view.group["id"])):
        day, measure = rows[0]["date"], view.measures[_INDEX]
        tiles += [
            _crisis_tile(system),
            cards.figure_tile(
                "Systemic index",
                formatting.quantity(rows[0]["value"], measure),
                cards.movement(change(index, day, WEEK), measure, "in a week"),
                day != ranking.date and f"on {formatting.day(day)}",
                flag_badges(view, rows),
            ),
            cards.figure_tile(
                "Index against its past",
                f"{int(100 * share_below(index, day))}%",
                f"of days since {formatting.day(index['dates'][0])} were calmer",
            ),
        ]
    widest = ranking.ranked[0]
    tiles.append(
        cards.figure_tile(
            "Widest spread",
            formatting.quantity(widest.spread, spread),
            _link(view, widest.institution),
        )
    )
    if moved := [standing for standing in ranking.ranked if standing.week_change]:
        mover = max(moved, key=lambda standing: abs(standing.week_change or 0))
        move = cards.movement(mover.week_change, spread, "")
        tiles.append(
            cards.figure_tile("Biggest move in a week", move, _link(view, mover.institution))
        )
    return cards.figures(*tiles)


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
        "Crisis level",
        [html.Span(className=f"level level-{level}"), f"{level} of 4"],
        LEVEL_WORDS[level],
        as_known and differs and f"{as_known['value']:.0f} as known on the day",
        from_options,
    )


def _alerts_card(view: View) -> Any:
    reply = view.api.get(
        "/alerts",
        group=view.group["id"],
        end=view.date,
        open=True,
        acknowledged=False,
        limit=_ALERTS_SHOWN,
    )
    total, link = reply.meta["total"], dcc.Link("All alerts", href=view.link("alerts"))
    if not total:
        return cards.card("Open alerts", explanation=["None awaits acknowledgement. ", link])
    latest = f"; these are the latest {_ALERTS_SHOWN}" if total > _ALERTS_SHOWN else ""
    explanation = [f"{total} not yet acknowledged{latest}. ", link]
    return cards.card("Open alerts", alert_table(view, reply.data), explanation=explanation)


def _ranking_card(view: View, ranking: Ranking) -> Any:
    if not ranking.ranked:
        reason = "No bank of this group has a recent five-year senior CDS quote by this date."
        return cards.card("Ranking", cards.empty_state("Nothing to rank", reason))
    narrow = {"flex": 0, "width": 48, "minWidth": 48}
    columns = [
        tables.number_column("rank", "#", 0, sortingOrder=["asc", "desc"], **narrow),
        {"field": "name", "headerName": "Bank", "cellRenderer": "Link", "flex": 2, "minWidth": 190},
        tables.number_column("spread", "5Y spread, bp", 1, sort="desc"),
        tables.change_column("week", "Week, bp", 1),
        tables.change_column("month", "Month, bp", 1),
        tables.number_column("pd1", "Default in 1Y, %", 2),
        tables.number_column("pd5", "Default in 5Y, %", 2),
        tables.number_column("distance", "Distance to default, σ", 2, minWidth=110),
        {
            "field": "flags",
            "headerName": "Flags",
            "cellRenderer": "Flags",
            "flex": 2,
            "minWidth": 220,
        },
    ]
    rows = [
        _row(view, ranking, place, standing) for place, standing in enumerate(ranking.ranked, 1)
    ]
    explanation = (
        "By five-year senior CDS spread; click a column to sort by it. Default probabilities are "
        "risk-neutral: they include a risk premium, and so overstate the real chance. Each "
        "bank's distance has its own calibration: follow it over time, rather than across banks."
    )
    return cards.card("Ranking", tables.grid("ranking", columns, rows), explanation=explanation)


def _row(view: View, ranking: Ranking, place: int, standing: Standing) -> Json:
    spread, probability = view.measures["cds_spread"], view.measures["cds_pd"]
    notes = flag_notes(view, standing.rows)
    if standing.date != ranking.date:
        older = {
            "name": formatting.day(standing.date),
            "description": "The date of its last quote.",
        }
        notes = [older, *notes]
    return {
        "rank": place,
        "name": standing.institution["name"],
        "link": view.link("institutions", standing.institution["id"]),
        "spread": formatting.scaled(standing.spread, spread),
        "week": formatting.scaled(standing.week_change, spread),
        "month": formatting.scaled(standing.month_change, spread),
        "pd1": formatting.scaled(standing.one_year_pd, probability),
        "pd5": formatting.scaled(standing.five_year_pd, probability),
        "distance": standing.distance,
        "flags": ", ".join(note["name"] for note in notes),
        "flag_notes": notes,
    }


def _others_card(view: View, ranking: Ranking) -> Any:
    rows = [(_link(view, institution), reason) for institution, reason in ranking.unranked]
    non_banks = [each for each in view.institutions.values() if each["kind"] != "bank"]
    if non_banks and view.group["id"] == "all":
        links = [part for each in non_banks[:8] for part in (_link(view, each), ", ")][:-1]
        more = f" and {len(non_banks) - 8} more; use the search box" if len(non_banks) > 8 else ""
        rows.append((html.Span([*links, more]), "Not banks"))
    return cards.card("Not ranked", tables.table(["Institution", "Why"], rows)) if rows else None


def _link(view: View, institution: Json) -> Any:
    return dcc.Link(institution["name"], href=view.link("institutions", institution["id"]))


PAGE = Page("", "Overview", _render, menu_order=0)
