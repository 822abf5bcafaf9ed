"""Who is in the day's ranking, with which figures, and why the others are not."""

from collections import defaultdict
from dataclasses import dataclass

from bankrisk_dashboard.common import formatting
from bankrisk_dashboard.common.client import Json
from bankrisk_dashboard.common.histories import (
    DAY,
    MONTH,
    QUARTER,
    RECENT_DAYS,
    WEEK,
    change,
    days_before,
)
from bankrisk_dashboard.common.view import View


@dataclass(frozen=True)
class Standing:
    """One institution's figures on the day of its last five-year senior quote."""

    institution: Json
    date: str
    spread: float
    day_change: float | None
    week_change: float | None
    month_change: float | None
    one_year_pd: float | None
    five_year_pd: float | None
    distance: float | None
    rows: list[Json]
    recent: Json | None


@dataclass(frozen=True)
class Ranking:
    """`ranked` has the widest spread first; `unranked` pairs an institution with the reason."""

    date: str | None
    ranked: list[Standing]
    unranked: list[tuple[Json, str]]


def rank(view: View) -> Ranking:
    """Of the chosen group or, if one is chosen, of its members on the watchlist."""
    group = view.group
    watched = view.watchlist["members"] if view.watchlist else group["members"]
    curves = view.latest(["cds_spread", "cds_pd"], group["id"], tier="senior", horizon=[1, 5])
    rows: dict[str, dict[tuple[str, float | None], Json]] = defaultdict(dict)
    for row in curves + view.latest("distance_to_default", group["id"]):
        rows[row["institution"]][row["measure"], row["horizon"]] = row
    quotes = {bank: own["cds_spread", 5] for bank, own in rows.items() if ("cds_spread", 5) in own}
    day = max((quote["date"] for quote in quotes.values()), default=None)
    recent = {}
    if day:
        window = {"start": days_before(day, RECENT_DAYS + QUARTER), "end": day}
        found = view.series("cds_spread", group["id"], tier="senior", horizon=5, **window)
        recent = {series["institution"]: series for series in found}

    ranked, unranked = [], []
    for member in watched:
        institution = view.institutions[member]
        if member not in group["members"]:
            unranked.append((institution, f"Not in the group “{group['name']}”"))
        elif reason := _why_unranked(institution, quotes.get(member), day):
            unranked.append((institution, reason))
        else:
            ranked.append(_standing(institution, rows[member], recent.get(member)))
    return Ranking(day, sorted(ranked, key=lambda standing: -standing.spread), unranked)


def _why_unranked(institution: Json, quote: Json | None, day: str | None) -> str | None:
    if day and institution["exited_on"] and institution["exited_on"] <= day:
        return f"Failed or taken over on {formatting.day(institution['exited_on'])}"
    if quote is None or day is None:
        return "No five-year senior CDS quote by this date"
    if quote["date"] < days_before(day, RECENT_DAYS):
        return f"Last quoted on {formatting.day(quote['date'])}"
    return None


def _standing(
    institution: Json, rows: dict[tuple[str, float | None], Json], recent: Json | None
) -> Standing:
    quote = rows["cds_spread", 5]
    same_day = {key: row for key, row in rows.items() if row["date"] == quote["date"]}
    values = {key: row["value"] for key, row in same_day.items()}
    return Standing(
        institution=institution,
        date=quote["date"],
        spread=quote["value"],
        day_change=change(recent, quote["date"], DAY),
        week_change=change(recent, quote["date"], WEEK),
        month_change=change(recent, quote["date"], MONTH),
        one_year_pd=values.get(("cds_pd", 1)),
        five_year_pd=values.get(("cds_pd", 5)),
        distance=values.get(("distance_to_default", None)),
        rows=list(same_day.values()),
        recent=recent,
    )
