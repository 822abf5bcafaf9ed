"""One bank's place in the ranking, and the evidence behind it."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from dash import html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.components.flags import flag_badges
from bankrisk_dashboard.ranking import words


@dataclass(frozen=True)
class Place:
    """One that is not `current` is the last that the bank had."""

    row: Json
    meta: Json
    current: bool


def place_of(view: View, bank: str) -> Place | None:
    query = {"group": view.group["id"], "date": view.date, "institution": bank}
    for last_ranked in (None, True):
        reply = view.api.get("/ranking", last_ranked=last_ranked, **query)
        if reply.data:
            is_old = last_ranked or (reply.meta["stale"] and not view.date)
            return Place(reply.data[0], reply.meta, current=not is_old)
    return None


def place_card(view: View, place: Place, *, has_exited: bool) -> Any:
    row, day = place.row, formatting.day(place.row["date"])
    moved = row["change"] and [" · ", words.change(row), " in a week"]
    headline = [
        html.Span(f"{row['rank']:,} of {place.meta['ranked']:,}", className="figure-value"),
        html.Span([f" in “{view.group['name']}” on {day}; 1 is the worst", *(moved or [])]),
    ]
    return cards.card(
        "Where it stands" if place.current else "Where it last stood",
        None
        if place.current or has_exited
        else cards.notice(f"This is old: it has no news after {day}."),
        html.Div(headline, id="place"),
        html.P(row["reason"], className="reason"),
        evidence_table(view, row),
        cards.footnote(words.record_line(view, place.meta["record"])),
    )


def evidence_table(view: View, row: Json, kinds: Collection[str] = tuple(words.KINDS)) -> Any:
    signals, lines = words.signals(view), []
    for each in (each for each in row["evidence"] if each["kind"] in kinds):
        signal = signals[each["signal"]]
        lines.append(
            [
                [signal["name"], " ", flag_badges(view, [each])],
                formatting.quantity(each["value"], signal),
                formatting.quantity(each["peer_median"], signal),
                f"{each['place']:,} of {each['of']:,}",
                _gauge(each) if each["of"] > 1 else None,
                formatting.day(each["date"]),
            ]
        )
    headers = ["Signal, worst first", "Value", "Median", "Place", "Best to worst", "As of"]
    return tables.table(headers, lines, numbers=(1, 2, 3, 5)) if lines else None


def _gauge(reading: Json) -> Any:
    along = 1 - (reading["place"] - 0.5) / reading["of"]
    mark = html.Span(style={"left": f"{along:.1%}"}, className="alarming" if along > 0.8 else None)
    return html.Span(mark, className="gauge")
