"""The CDS spreads of the banks that the ranking shows, with their recent moves."""

from typing import Any

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.histories import DAY, MONTH, RECENT_DAYS, WEEK, change, days_before
from bankrisk_dashboard.common.view import View
from bankrisk_dashboard.components import cards, tables
from bankrisk_dashboard.ranking.words import bank_link

_HEADERS = ("Bank", "5Y spread", "Day", "Week", "Month", "Default in 1Y", "Default in 5Y")


def spreads_card(view: View, ranked: list[Json]) -> Any:
    quoted = {
        row["institution"]: (row, each)
        for row in ranked
        for each in row["evidence"]
        if each["signal"] == "cds_spread"
    }
    if not quoted:
        return None
    day = ranked[0]["date"]
    query = {"institution": list(quoted), "tier": "senior", "end": day}
    query["start"] = days_before(day, MONTH + 2 * RECENT_DAYS)
    found = view.api.get("/estimates/series", measure="cds_spread", horizon=5, **query).data
    series = {each["institution"]: each for each in found}
    found = view.api.get("/estimates/latest", measure="cds_pd", horizon=[1, 5], **query).data
    chances = {
        (each["institution"], each["date"], each["horizon"]): each["value"] for each in found
    }
    spread, chance = view.measures["cds_spread"], view.measures["cds_pd"]
    rows = [
        (
            bank_link(view, row),
            formatting.quantity(quote["value"], spread),
            *(
                cards.movement(change(series.get(bank), quote["date"], days), spread, "")
                or formatting.ABSENT
                for days in (DAY, WEEK, MONTH)
            ),
            *(formatting.quantity(chances.get((bank, quote["date"], y)), chance) for y in (1, 5)),
        )
        for bank, (row, quote) in quoted.items()
    ]
    explanation = [
        "Of the banks listed above. The probabilities include a risk premium, and so overstate "
        "the real chance.",
        cards.method_link(view, chance),
    ]
    table = tables.table(_HEADERS, rows, numbers=range(1, len(_HEADERS)))
    return cards.card("Senior CDS", table, explanation=explanation)
