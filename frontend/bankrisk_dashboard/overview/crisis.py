"""The crisis level as a headline, which is never green or red on old data."""

from datetime import UTC, datetime
from typing import Any

from dash import dcc, html

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.histories import RECENT_DAYS, days_before
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards
from bankrisk_dashboard.systemic.system import AS_KNOWN, LEVEL_WORDS

_MARKETS = {"cds": "CDS", "option_pd": "options"}


def crisis_tile(view: View) -> tuple[Any, str | None]:
    """With the market that it is from, if that is current: CDS, or else options."""
    wanted = [f"crisis_level_{source}{known}" for source in _MARKETS for known in ("", AS_KNOWN)]
    rows = {row["measure"]: row for row in view.latest(wanted, view.group["id"])}
    levels = {s: rows[f"crisis_level_{s}"] for s in _MARKETS if f"crisis_level_{s}" in rows}
    if not levels:
        needs = "It needs a year of two banks' CDS or options"
        return cards.figure_tile("Crisis level", formatting.ABSENT, needs), None
    oldest = days_before(view.date or datetime.now(UTC).date().isoformat(), RECENT_DAYS)
    current = [source for source, row in levels.items() if row["date"] >= oldest]
    source = current[0] if current else max(levels, key=lambda each: levels[each]["date"])
    level, day = int(levels[source]["value"]), formatting.day(levels[source]["date"])
    if not current:
        value = [html.Span(className="level level-old"), "Not current"]
        was = f"It was {level} of 4 on {day}, the last day of the index from {_MARKETS[source]}"
        return cards.figure_tile(
            "Crisis level", value, dcc.Link(was, href=view.link("system", source=source))
        ), None
    as_known = rows.get(f"crisis_level_{source}{AS_KNOWN}", {"value": level})["value"]
    others = [
        dcc.Link(
            f"{levels[other]['value']:.0f} of 4 from {_MARKETS[other]}",
            href=view.link("system", source=other),
        )
        for other in current[1:]
    ]
    tile = cards.figure_tile(
        f"Crisis level, {day}",
        [html.Span(className=f"level level-{level}"), f"{level} of 4"],
        f"{LEVEL_WORDS[level]}, from {_MARKETS[source]}",
        as_known != level and f"{as_known:.0f} as known on the day",
        *others,
    )
    return tile, source
