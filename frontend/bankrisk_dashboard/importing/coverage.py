"""What is stored for each institution and source, and how fresh it is."""

from datetime import UTC, date, datetime
from typing import Any

from dash import html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import EVERY_BANK, View
from bankrisk_dashboard.components import cards, controls, tables
from bankrisk_dashboard.importing.words import TABLES, feed_name, is_daily

_OWNERS_A_PAGE = 10
_HEADERS = ("Institution", "Data", "Source", "From", "To", "Rows", "Days old", "State")
_KINDS = TABLES | {"share_price": "Share prices"}


def sections(view: View) -> list[Any]:
    bank = view.parameters.get("of", "")
    bank = bank if bank in view.institutions else ""
    page = controls.page_of(view, "page", _OWNERS_A_PAGE)
    reply = view.api.get("/coverage", institution=bank or None, **({"limit": 1} if bank else page))
    meta = reply.meta
    if not (reply.data or view.institutions):
        return []
    tiles = [_latest(kind, reach) for kind, reach in meta["daily"].items()]
    tiles += [cards.figure_tile("Institutions with late data", f"{meta['late']:,}")] * bool(tiles)
    chosen, every = bank or EVERY_BANK, {EVERY_BANK: "Every institution"}
    picker = controls.parameter_id("of", chosen)
    rows = _rows(view, reply.data, meta["late_after_days"])
    card = cards.card(
        "Coverage",
        controls.bank_picker(view, picker, chosen, every, label="Coverage of", w=280),
        html.Div(tables.table(_HEADERS, rows, numbers=range(3, 7)), id="coverage"),
        None if bank else controls.pager("page", page, meta["total"], "with the whole market"),
        explanation=f"Daily data is late after {meta['late_after_days']} days, unless the "
        "institution has exited. The late ones come first.",
    )
    return [cards.figures(*tiles) if tiles else None, card]


def _latest(kind: str, reach: Json) -> Any:
    unit = "Currencies" if kind == "rates" else "Institutions"
    note = f"{unit} quoted that day: {reach['reached']:,} of {reach['of']:,}"
    return cards.figure_tile(f"{_KINDS[kind]} up to", formatting.day(reach["date"]), note)


def _rows(view: View, feeds: list[Json], late_after_days: int) -> list[list[Any]]:
    """Series that arrive together, such as those of a balance sheet, share a row."""
    together: dict[tuple[str, str, str], list[Json]] = {}
    for feed in feeds:
        together.setdefault((feed["institution"], feed_name(feed), feed["source"]), []).append(feed)
    rows, named = [], set()
    for (owner, name, source), group in together.items():
        institution = view.institutions.get(owner, {"name": "Whole market", "exited_on": None})
        last = max(feed["last_date"] for feed in group)
        age = max((datetime.now(UTC).date() - date.fromisoformat(last)).days, 0)
        state = html.Span("Late", className="worse") if age > late_after_days else "Current"
        state = state if any(map(is_daily, group)) else "Periodic"
        rows.append(
            [
                None if owner in named else html.Strong(institution["name"]),
                name,
                source,
                formatting.day(min(feed["first_date"] for feed in group)),
                formatting.day(last),
                f"{sum(feed['rows'] for feed in group):,}",
                f"{age:,}",
                "Exited" if institution["exited_on"] else state,
            ]
        )
        named.add(owner)
    return rows
