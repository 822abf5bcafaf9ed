"""One bank's ratios from accounts, period by period, beside its group's quartiles."""

import datetime
from dataclasses import dataclass

import numpy as np
import sqlalchemy as sa

from bankrisk.fitting.ranking import accounts, evidence
from bankrisk.quant.ranking.freshness import ACCOUNTS
from bankrisk.store.directory import institutions
from bankrisk.store.results.fit_caches import GroupCache

_LEAST_PEERS = 3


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
    members = evidence.members_of(connection, group) if own else []
    of_group = accounts.ratio_panels(GroupCache(connection, group), members) if own else {}
    found = []
    for ratio, panel in own.items():
        values = panel.values[:, 0]
        shown = np.isfinite(values) & ~(panel.dates + ACCOUNTS.lag > np.datetime64(day, "D"))
        dates, peers = panel.dates[shown], Quartiles([], [], [], [])
        if everyone := of_group.get(ratio):
            rows = np.isin(everyone.dates, dates)
            rows &= np.isfinite(everyone.values).sum(axis=1) >= _LEAST_PEERS
            if rows.any():
                levels = np.nanquantile(everyone.values[rows], [0.25, 0.5, 0.75], axis=1)
                peers = Quartiles(everyone.dates[rows].tolist(), *levels.tolist())
        if len(dates):
            found.append(RatioHistory(ratio, dates.tolist(), values[shown].tolist(), peers))
    return found
