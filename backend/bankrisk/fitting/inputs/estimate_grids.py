"""Stored estimates as the grids that later models start from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from bankrisk.fitting.engine import registry
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, Window
from bankrisk.quant.arrays import Bools, Dates, Floats, Ints
from bankrisk.store.directory import groups, institutions
from bankrisk.store.inputs import observations
from bankrisk.store.results import estimate_reads, fits
from bankrisk.store.results.estimate_reads import Selection

# Flags that say a quote is probably wrong. Its own day keeps its estimates, and passes them on.
IMPLAUSIBLE = frozenset(
    {"implausible_level", "spike", "tenors_disagree", "subordinated_below_senior"}
)


@dataclass(frozen=True)
class Panel:
    """Values [dates, columns], NaN in the gaps, and which of the few sets of flags each has."""

    dates: Dates
    columns: list[str] | list[float]
    values: Floats
    flag_sets: list[list[str]]
    flag_set_at: Ints

    @classmethod
    def empty(cls, dates: Dates, columns: list[str] | list[float]) -> Self:
        shape = (len(dates), len(columns))
        return cls(dates, columns, np.full(shape, np.nan), [], np.full(shape, -1))

    def flagged(self, flag: str) -> Bools:
        """Where a value carries the flag, [dates, columns]."""
        # A gap's index is −1, which finds the last entry.
        return np.array([*(flag in each for each in self.flag_sets), False])[self.flag_set_at]

    def plausible(self) -> "Panel":
        """Without the values that are flagged as IMPLAUSIBLE: what a calibration may rest on."""
        doubted = np.array([*(bool(IMPLAUSIBLE & {*each}) for each in self.flag_sets), False])
        return replace(self, values=np.where(doubted[self.flag_set_at], np.nan, self.values))

    def day_flags(self, flags: Iterable[str]) -> dict[str, Bools]:
        """The days on which any column carries each flag, to pass on to a result."""
        return {flag: np.asarray(self.flagged(flag).any(axis=1)) for flag in flags}

    def during(self, window: Window) -> "Panel":
        days = window.holds(self.dates)
        rows = {name: getattr(self, name)[days] for name in ("dates", "values", "flag_set_at")}
        return replace(self, **rows)

    def before_exits(self, members: Sequence[institutions.Institution]) -> "Panel":
        """Without each column's values from its member's exit on, and the days left with none."""
        exits = np.array([member.exited_on for member in members], "datetime64[D]")
        gone = self.dates[:, None] >= exits
        values, flags = np.where(gone, np.nan, self.values), np.where(gone, -1, self.flag_set_at)
        days = np.isfinite(values).any(axis=1)
        return Panel(self.dates[days], self.columns, values[days], self.flag_sets, flags[days])


def aligned(values: Floats, dates: Dates, wanted: Dates) -> Floats:
    """The rows of `values` [dates, columns] on the `wanted` dates, NaN where there is none."""
    moved = np.full((len(wanted), values.shape[1]), np.nan)
    _, to_rows, from_rows = np.intersect1d(wanted, dates, return_indices=True)
    moved[to_rows] = values[from_rows]
    return moved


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
    return _panel(connection, selection, "horizon", list(horizons))


def group_panel(
    connection: sa.Connection,
    measure: str,
    group: str,
    tier: str,
    horizon: float | None,
    window: Window = WHOLE_HISTORY,
) -> Panel:
    """A column per member that has estimates. Values from its exit date on are left out."""
    members = fitted_members(connection, group, registry.estimator(measure).id)
    return members_panel(connection, measure, members, tier, horizon, window)


def fitted_members(
    connection: sa.Connection, group: str, model: str
) -> list[institutions.Institution]:
    """The group's members that have estimates of the model. Most banks have none."""
    fitted = fits.with_estimates(connection, model)
    members = groups.get(connection, group).members
    return institutions.listing(connection, [member for member in members if member in fitted])


def members_with(
    connection: sa.Connection, group: str, series: str
) -> list[institutions.Institution]:
    """The group's members that have an observation of a series before any exit."""
    firsts = observations.first_dates(connection, series, groups.get(connection, group).members)
    having = institutions.listing(connection, list(firsts), with_aliases=False)
    return [member for member in having if firsts[member.id] < (member.exited_on or date.max)]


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
    return subjects_panel(connection, measure, ids, tier, horizon, window).before_exits(members)


def subjects_panel(
    connection: sa.Connection,
    measure: str,
    ids: list[str],
    tier: str,
    horizon: float | None,
    window: Window,
) -> Panel:
    """All that is stored, exits notwithstanding."""
    horizons = [] if horizon is None else [horizon]
    selection = Selection([measure], ids, tier, horizons, window.first, window.last)
    return _panel(connection, selection, "subject", ids)


def _panel(
    connection: sa.Connection, selection: Selection, across: str, columns: list[str] | list[float]
) -> Panel:
    return panel_of_points(
        estimate_reads.own_points(connection, selection, across), across, columns
    )


def panel_of_points(points: pa.Table, across: str, columns: list[str] | list[float]) -> Panel:
    """From rows of (`across`, date, value, flags)."""
    dates, rows = np.unique(points["date"].to_numpy(), return_inverse=True)
    places = pc.index_in(points[across], pa.array(columns, points[across].type)).to_numpy()
    flags = points["flags"].combine_chunks().dictionary_encode()
    panel = Panel.empty(dates, columns)
    panel.values[rows, places] = points["value"].to_numpy()
    panel.flag_set_at[rows, places] = flags.indices.to_numpy()
    return replace(panel, flag_sets=[text.split(";") for text in flags.dictionary.to_pylist()])
