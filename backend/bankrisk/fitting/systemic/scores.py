"""The scores that alert rules watch, from a group's stored levels. None looks ahead."""

from dataclasses import dataclass

import numpy as np
import sqlalchemy as sa

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.alert_signals import SIGNALS
from bankrisk.fitting.cached_panels import Series
from bankrisk.fitting.catalogue.systemic import CDS, OPTIONS, SOURCES, SystemicSettings
from bankrisk.fitting.systemic.levels import (
    GroupLevels,
    as_known,
    read_choices,
    read_levels_as_known,
    read_panel,
)
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.systemic import signals
from bankrisk.quant.systemic.alerts import Trigger
from bankrisk.quant.systemic.views import SystemicView
from bankrisk.store.alert_rules import Rule
from bankrisk.store.fit_caches import GroupCache

_SHORT_END = Series(CDS.measure, CDS.tier, 1.0)
_OF_LEVELS = {
    "above_peers": signals.ratio_to_peers,
    "above_history": signals.ratio_to_history,
    "jump": signals.jump,
    "overdue": signals.days_overdue,
    "unchanged": signals.days_unchanged,
}


@dataclass(frozen=True)
class Scores:
    """`values` are [days, banks] on the grid of `levels`, or [days] for the whole group."""

    levels: GroupLevels
    values: Floats


def trigger_of(rule: Rule) -> Trigger:
    return Trigger(rule.threshold, rule.rearm_below, rule.rearm_days, rule.confirmations)


class Scorer:
    """Reads each panel once, however many rules use it."""

    def __init__(
        self,
        connection: sa.Connection,
        group: str,
        settings: SystemicSettings,
        cache: GroupCache | None = None,
    ) -> None:
        self._connection = connection
        self._group = group
        self._cache = cache or GroupCache(connection, group)
        self._settings = settings
        self._levels: dict[str, GroupLevels] = {}
        self._views: dict[str, SystemicView] = {}

    def levels(self, source: str) -> GroupLevels:
        if source not in self._levels:
            self._levels[source] = read_levels_as_known(
                self._connection, SOURCES[source], self._group, self._cache
            )
        return self._levels[source]

    def view(self, source: str) -> SystemicView:
        if source not in self._views:
            levels = self.levels(source)
            choices = read_choices(self._connection, self._settings, self._group, levels)
            self._views[source] = as_known(levels, choices, self._cache)
        return self._views[source]

    def scores(self, signal: str, source: str) -> Scores:
        """Raises `NotEnoughDataError` when there is not a single one."""
        levels = self.levels(source)
        values = self._values(signal, source, levels)
        if values.ndim == 2:
            values = np.where(levels.exited, np.nan, values)
        if np.isnan(values).all():
            raise NotEnoughDataError(f"It needs {SIGNALS[signal].needs}.")
        return Scores(levels, values)

    def _values(self, signal: str, source: str, levels: GroupLevels) -> Floats:
        dates = levels.dates
        match signal:
            case "crisis_level":
                return self.view(source).crisis_level
            case "index_jump":
                view = self.view(source)
                return signals.index_jump(dates, view.index.values, view.market_move)
            case "level":
                return levels.values
            case "inversion":
                short, _ = read_panel(self._cache, _SHORT_END)
                return signals.inversion(_on(dates, short.dates, short.values), levels.values)
            case "divergence":
                other = self.levels(OPTIONS.id if source == CDS.id else CDS.id)
                against = _on(dates, other.dates, other.values)
                return signals.divergence(dates, levels.values, against)
        return _OF_LEVELS[signal](dates, levels.values)


def _on(wanted: Dates, dates: Dates, values: Floats) -> Floats:
    aligned = np.full((len(wanted), values.shape[1]), np.nan)
    _, rows, stored = np.intersect1d(wanted, dates, return_indices=True)
    aligned[rows] = values[stored]
    return aligned
