"""One bank's ratios from accounts, period by period, beside its group's quartiles."""

import datetime
from dataclasses import dataclass

import numpy as np
import sqlalchemy as sa

from bankrisk.fitting.ranking import accounts, evidence
from bankrisk.operations.estimates import peers
from bankrisk.quant.ranking.freshness import ACCOUNTS
from bankrisk.store.directory import groups, institutions
from bankrisk.store.results.fit_caches import GroupCache
from bankrisk.store.results.remembered import remembered


@dataclass(frozen=True)
class Quartiles:
    dates: list[datetime.date]
    lower: list[float]
    median: list[float]
    upper: list[float]


@dataclass(frozen=True)
class RatioHistory:
    signal: str
    dates: list[datetime.date]
    values: list[float]
    peers: Quartiles


def ratio_histories(
    connection: sa.Connection, bank: str, group: str, day: datetime.date | None
) -> list[RatioHistory]:
    """Dated at each period's end. With `day`, only the periods that were published by then."""
    own = accounts.ratio_panels(
        GroupCache(connection, group, loads=False), institutions.listing(connection, [bank])
    )
    question = ("ratios' quartiles", groups.get(connection, group))
    of_group = (
        remembered(connection, question, lambda: _quartiles(connection, group)) if own else {}
    )
    found = []
    for ratio, panel in own.items():
        values = panel.values[:, 0]
        shown = np.isfinite(values) & ~(panel.dates + ACCOUNTS.lag > np.datetime64(day, "D"))
        dates, band = panel.dates[shown], Quartiles([], [], [], [])
        if everyone := of_group.get(ratio):
            rows = np.isin(everyone.dates, dates)
            band = Quartiles(everyone.dates[rows].tolist(), *everyone.levels[rows].T.tolist())
        if len(dates):
            found.append(RatioHistory(ratio, dates.tolist(), values[shown].tolist(), band))
    return found


def _quartiles(connection: sa.Connection, group: str) -> dict[str, peers.Quartiles]:
    members = evidence.members_of(connection, group)
    panels = accounts.ratio_panels(GroupCache(connection, group), members)
    return {ratio: peers.summarised(each.dates, each.values) for ratio, each in panels.items()}
