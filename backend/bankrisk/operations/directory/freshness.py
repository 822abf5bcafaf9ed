"""Whose daily data is late, and so whose coverage to show first."""

from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from bankrisk.store.inputs import coverage
from bankrisk.store.inputs.observations import MARKET
from bankrisk.store.results.remembered import remembered
from bankrisk.store.tables.reference import institutions

# A long weekend is not a late feed.
LATE_AFTER_DAYS = 5


@dataclass(frozen=True)
class Reach:
    """The last day of a kind of data, and how many `of` those who have any `reached` it."""

    date: date
    reached: int
    of: int


@dataclass(frozen=True)
class Freshness:
    """`owners` are the whole market, the `late`, the others with daily data, and the rest."""

    owners: list[str]
    late: int
    daily: dict[str, Reach]


def freshness(connection: sa.Connection, today: date) -> Freshness:
    last = remembered(connection, "last days", lambda: coverage.last_days(connection))
    oldest: dict[str, date] = {}
    for kind in last.keys() - {"rates"}:
        oldest |= {bank: min(day, oldest.get(bank, day)) for bank, day in last[kind].items()}
    listed = sa.select(*institutions.c["id", "exited_on"]).where(
        institutions.c.merged_into.is_(None)
    )
    rows = connection.execute(listed.order_by(*institutions.c["name", "id"]))
    exits = {row.id: row.exited_on for row in rows}
    late = {
        bank
        for bank, day in oldest.items()
        if (today - day).days > LATE_AFTER_DAYS and not exits.get(bank)
    }
    owners = sorted(exits, key=lambda bank: (bank not in late, bank not in oldest))
    daily = {kind: _reach(list(days.values())) for kind, days in last.items() if days}
    return Freshness([MARKET, *owners], len(late), daily)


def _reach(days: list[date]) -> Reach:
    return Reach(max(days), days.count(max(days)), len(days))
