"""What is stored for each institution and source, and how fresh it is."""

from datetime import UTC, date, datetime
from typing import Any

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.importing.words import TABLES, feed_name, is_daily

# A long weekend is not a late feed.
_LATE_AFTER_DAYS = 5
_HEADLINES = ("cds_quotes", "option_quotes", "rates")


def sections(view: View) -> list[Any]:
    feeds = view.api.get("/coverage").data
    if not feeds:
        return []
    rows = _rows(view, feeds)
    late = sum(row["state"] == "Late" for row in rows)
    columns: list[Json] = [
        {"field": "institution", "headerName": "Institution", "minWidth": 190, "flex": 2},
        {"field": "data", "headerName": "Data", "minWidth": 190, "flex": 2},
        {"field": "source", "headerName": "Source", "minWidth": 130},
        {"field": "first_date", "headerName": "From", "minWidth": 110},
        {"field": "last_date", "headerName": "To", "minWidth": 110},
        tables.number_column("rows", "Rows", 0),
        tables.number_column("age", "Days old", 0),
        {"field": "state", "cellClassRules": {"worse": "params.value == 'Late'"}},
    ]
    for column in columns[:3]:
        column["filter"] = True
    tiles = [_latest(feeds, table) for table in _HEADLINES]
    tiles.append(cards.figure_tile("Late feeds", f"{late:,}", f"of {len(rows):,}"))
    explanation = (
        f"Daily data is late after {_LATE_AFTER_DAYS} days, unless the institution has exited."
    )
    grid = tables.grid("coverage", columns, rows)
    return [cards.figures(*tiles), cards.card("Coverage", grid, explanation=explanation)]


def _latest(feeds: list[Json], table: str) -> Any:
    ours = [feed for feed in feeds if feed["table"] == table]
    last = max((feed["last_date"] for feed in ours), default=None)
    reached = {feed["institution"] or feed["detail"] for feed in ours if feed["last_date"] == last}
    everyone = {feed["institution"] or feed["detail"] for feed in ours}
    unit = "Currencies" if table == "rates" else "Institutions"
    note = (
        f"{unit} quoted that day: {len(reached):,} of {len(everyone):,}"
        if ours
        else "None imported"
    )
    return cards.figure_tile(f"{TABLES[table]} up to", formatting.day(last), note)


def _rows(view: View, feeds: list[Json]) -> list[Json]:
    """Series that arrive together, such as those of a balance sheet, share a row."""
    together: dict[tuple[str, str, str], list[Json]] = {}
    for feed in feeds:
        together.setdefault((feed["institution"], feed_name(feed), feed["source"]), []).append(feed)
    rows = []
    for (owner, name, source), group in together.items():
        institution = view.institutions.get(owner, {"name": "Whole market", "exited_on": None})
        last = max(feed["last_date"] for feed in group)
        age = max((datetime.now(UTC).date() - date.fromisoformat(last)).days, 0)
        state = "Late" if age > _LATE_AFTER_DAYS else "Current"
        state = state if any(map(is_daily, group)) else "Periodic"
        rows.append(
            {
                "institution": institution["name"],
                "data": name,
                "source": source,
                "first_date": min(feed["first_date"] for feed in group),
                "last_date": last,
                "rows": sum(feed["rows"] for feed in group),
                "age": age,
                "state": "Exited" if institution["exited_on"] else state,
            }
        )
    return sorted(rows, key=lambda row: (row["state"] != "Late", row["institution"], row["data"]))
