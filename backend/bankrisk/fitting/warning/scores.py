"""The scores that alert rules watch, from a group's stored levels. None looks ahead."""

from dataclasses import dataclass

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.inputs.cached_histories import Series
from bankrisk.fitting.systemic.catalogue import CDS, OPTIONS, SOURCES, SystemicSettings
from bankrisk.fitting.systemic.levels import (
    GroupLevels,
    as_known,
    read_choices,
    read_levels_as_known,
    read_panel,
)
from bankrisk.fitting.warning.signals import SIGNALS
from bankrisk.quant.arrays import Floats
from bankrisk.quant.systemic import signals
from bankrisk.quant.systemic.alerts import Trigger
from bankrisk.quant.systemic.views import SystemicView
from bankrisk.store.results.fit_caches import GroupCache
from bankrisk.store.warning.alert_rules import Rule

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

    def __init__(self, cache: GroupCache, settings: SystemicSettings) -> None:
        self._cache = cache
        self._settings = settings
        self._levels: dict[str, GroupLevels] = {}
        self._views: dict[str, SystemicView] = {}

    def levels(self, source: str) -> GroupLevels:
        if source not in self._levels:
            self._levels[source] = read_levels_as_known(self._cache, SOURCES[source])
        return self._levels[source]

    def view(self, source: str) -> SystemicView:
        if source not in self._views:
            levels = self.levels(source)
            choices = read_choices(
                self._cache.connection, self._settings, self._cache.group, levels
            )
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
                return signals.inversion(levels.on_grid(short), levels.values)
            case "divergence":
                other = self.levels(OPTIONS.id if source == CDS.id else CDS.id)
                return signals.divergence(dates, levels.values, levels.on_grid(other.panel))
        return _OF_LEVELS[signal](dates, levels.values)
