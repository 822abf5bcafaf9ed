"""Stored estimates as the grids that later models start from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.fitting.contract import WHOLE_HISTORY, Window
from bankrisk.quant.arrays import Bools, Dates, Floats, Ints
from bankrisk.store import estimate_reads, groups, institutions
from bankrisk.store.estimate_reads import Selection


@dataclass(frozen=True)
class Panel:
    """Values [dates, columns], NaN in the gaps, and which of the few sets of flags each has."""

    dates: Dates
    columns: list[str] | list[float]
    values: Floats
    _flag_sets: list[list[str]]
    _flag_set_at: Ints

    def flagged(self, flag: str) -> Bools:
        """Where a value carries the flag, [dates, columns]."""
        # A gap's index is −1, which finds the last entry.
        return np.array([*(flag in each for each in self._flag_sets), False])[self._flag_set_at]

    def day_flags(self, flags: Iterable[str]) -> dict[str, Bools]:
        """The days on which any column carries each flag, to pass on to a result."""
        return {flag: np.asarray(self.flagged(flag).any(axis=1)) for flag in flags}


def curve_panel(
    connection: sa.Connection,
    measure: str,
    institution: str,
    tier: str,
    horizons: Sequence[float],
    window: Window = WHOLE_HISTORY,
    *,
    as_of: datetime | None = None,
) -> Panel:
    """One institution's curves, a column per horizon."""
    selection = Selection(
        [measure], [institution], tier, horizons, window.first, window.last, as_of
    )
    return _panel(estimate_reads.frame(connection, selection), "horizon", list(horizons))


def group_panel(
    connection: sa.Connection,
    measure: str,
    group: str,
    tier: str,
    horizon: float | None,
    window: Window = WHOLE_HISTORY,
) -> Panel:
    """A column per member of the group. Values from a member's exit date on are left out."""
    members = institutions.listing(connection, groups.get(connection, group).members)
    return members_panel(connection, measure, members, tier, horizon, window)


def members_panel(
    connection: sa.Connection,
    measure: str,
    members: Sequence[institutions.Institution],
    tier: str,
    horizon: float | None,
    window: Window = WHOLE_HISTORY,
) -> Panel:
    """As `group_panel`, for institutions that need not make up a group."""
    ids = [member.id for member in members]
    selection = Selection(
        [measure], ids, tier, [] if horizon is None else [horizon], window.first, window.last
    )
    points = estimate_reads.frame(connection, selection)
    exits = pd.to_datetime(points["subject"].map({m.id: m.exited_on for m in members}))
    return _panel(points[~(points["date"] >= exits)], "subject", ids)


def _panel(points: pd.DataFrame, across: str, columns: list[str] | list[float]) -> Panel:
    dates, rows = np.unique(points["date"].to_numpy("datetime64[D]"), return_inverse=True)
    places = pd.Index(columns).get_indexer(points[across])
    values = np.full((len(dates), len(columns)), np.nan)
    values[rows, places] = points["value"]
    flag_set_at = np.full(values.shape, -1)
    flag_set_at[rows, places], joined = pd.factorize(points["flags"])
    return Panel(dates, columns, values, [text.split(";") for text in joined], flag_set_at)
