"""The overview's tables of banks: the ranking, the biggest movers, and those left out."""

from datetime import date
from typing import Any

from dash import dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.histories import QUARTER, WEEK, days_before
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.components.flags import badge, flag_notes
from bankrisk_dashboard.overview.ranking import Ranking, Standing

_MOVERS_SHOWN, _NON_BANKS_SHOWN = 5, 8
_NUMBERS = (
    ("spread", "5Y spread, bp", 1),
    ("day", "Day, bp", 1),
    ("week", "Week, bp", 1),
    ("month", "Month, bp", 1),
    ("pd1", "Default in 1Y, %", 2),
    ("pd5", "Default in 5Y, %", 2),
    ("distance", "Distance from CDS, σ", 2),
)
_CHANGES = ("day", "week", "month")


def bank_link(view: View, institution: Json) -> Any:
    return dcc.Link(institution["name"], href=view.link("institutions", institution["id"]))


def movers_card(view: View, ranking: Ranking) -> Any:
    """Over a week, or over a month if no bank is quoted that often."""
    current = [s for s in ranking.ranked if s.date > days_before(ranking.date or s.date, WEEK)]
    weekly = [(s, s.week_change) for s in current if s.week_change]
    moves = weekly or [(s, s.month_change) for s in current if s.month_change]
    if not moves:
        return cards.card("Biggest movers", explanation="No five-year spread has moved lately.")
    spread = view.measures["cds_spread"]
    rows = [
        (
            bank_link(view, standing.institution),
            cards.movement(move, spread, ""),
            _times(standing.spread, move),
            formatting.quantity(standing.spread, spread),
        )
        for standing, move in sorted(moves, key=lambda pair: -abs(pair[1]))[:_MOVERS_SHOWN]
    ]
    table = tables.table(["Bank", "Change", "Relative", "Now"], rows, numbers=(1, 2, 3))
    explanation = f"The five-year CDS spread over a {'week' if weekly else 'month'}, up or down."
    return cards.card("Biggest movers", table, explanation=explanation)


def _times(now: float, move: float) -> str:
    if now <= move:
        return formatting.ABSENT
    return f"{formatting.number(100 * move / (now - move), 0, signed=True)}%"


def ranking_card(view: View, ranking: Ranking) -> Any:
    if not ranking.ranked:
        reason = "None of these banks has a recent five-year senior CDS quote by this date."
        upload = dcc.Link("Import CDS quotes", href="/data")
        return cards.card("Ranking", cards.empty_state("Nothing to rank", reason, upload))
    rows = [_row(view, ranking, place, each) for place, each in enumerate(ranking.ranked, 1)]
    explanation = [
        "By five-year senior CDS spread. Default probabilities are risk-neutral: they include a "
        "risk premium, and so overstate the real chance. Each bank's distance has its own "
        "calibration: follow it over time, rather than across banks.",
        cards.method_link(view, view.measures["cds_pd"]),
    ]
    body = _printed(rows) if view.medium == "paper" else tables.grid("ranking", _columns(), rows)
    return cards.card("Ranking", body, explanation=explanation)


def _columns() -> list[Json]:
    spread, *others = (
        (tables.change_column if field in _CHANGES else tables.number_column)(field, title, places)
        | {"minWidth": 96 if field == "distance" else 82}
        for field, title, places in _NUMBERS
    )
    narrow = {"flex": 0, "width": 48, "minWidth": 48}
    trend = {"cellRenderer": "Sparkline", "sortable": False, "minWidth": 118}
    return [
        tables.number_column("rank", "#", 0, sortingOrder=["asc", "desc"], **narrow),
        {"field": "name", "headerName": "Bank", "cellRenderer": "Link", "flex": 4, "minWidth": 172},
        spread | {"sort": "desc", "minWidth": 112},
        {"colId": "trend", "headerName": "Three months", **trend},
        *others,
        {"field": "flags", "headerName": "Flags", "cellRenderer": "Flags", "minWidth": 214}
        | {"flex": 2},
    ]


def _printed(rows: list[Json]) -> Any:
    lines = [
        (
            [row["name"], " ", html.Span(list(map(badge, row["flag_notes"])), className="flags")],
            *(formatting.number(row[f], places, signed=f in _CHANGES) for f, _, places in _NUMBERS),
        )
        for row in rows
    ]
    headers = ["Bank", *(title for _, title, _ in _NUMBERS)]
    return tables.table(headers, lines, numbers=range(1, len(headers)))


def _row(view: View, ranking: Ranking, place: int, standing: Standing) -> Json:
    spread, probability = view.measures["cds_spread"], view.measures["cds_pd"]
    notes = flag_notes(view, standing.rows)
    if standing.date != ranking.date:
        day = formatting.day(standing.date)
        notes = [{"name": day, "description": "The date of its last quote."}, *notes]
    return {
        "rank": place,
        "name": standing.institution["name"],
        "link": view.link("institutions", standing.institution["id"]),
        "spread": formatting.scaled(standing.spread, spread),
        "trend": _trend(standing, spread),
        "day": formatting.scaled(standing.day_change, spread),
        "week": formatting.scaled(standing.week_change, spread),
        "month": formatting.scaled(standing.month_change, spread),
        "pd1": formatting.scaled(standing.one_year_pd, probability),
        "pd5": formatting.scaled(standing.five_year_pd, probability),
        "distance": standing.distance,
        "flags": ", ".join(note["name"] for note in notes),
        "flag_notes": notes,
    }


def _trend(standing: Standing, spread: Json) -> list[tuple[float, float]]:
    """Pairs of how far through the quarter, from 0 to 1, and the spread as shown."""
    recent, end = standing.recent or {"dates": [], "values": []}, date.fromisoformat(standing.date)
    ages = ((end - date.fromisoformat(day)).days for day in recent["dates"])
    return [
        (round(1 - age / QUARTER, 3), round(value * spread["display"]["scale"], 1))
        for age, value in zip(ages, recent["values"], strict=True)
        if age <= QUARTER
    ]


def others_card(view: View, ranking: Ranking) -> Any:
    rows = [(bank_link(view, institution), reason) for institution, reason in ranking.unranked]
    parts: list[Any] = [tables.table(["Institution", "Why"], rows)] if rows else []
    non_banks = [each for each in view.institutions.values() if each["kind"] != "bank"]
    if non_banks and view.group["id"] == "all" and not view.watchlist:
        shown = non_banks[:_NON_BANKS_SHOWN]
        links = [part for each in shown for part in (bank_link(view, each), ", ")][:-1]
        more = f" and {len(non_banks) - len(shown)} more" if non_banks != shown else ""
        parts.append(cards.footnote(["Not banks: ", *links, f"{more}."]))
    return cards.card("Not ranked", *parts) if parts else None
