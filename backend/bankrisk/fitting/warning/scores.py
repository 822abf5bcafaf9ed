"""The scores that alert rules watch, from what is stored of a group."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

from bankrisk.account_ratios import RATIOS
from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.inputs.cached_histories import Series
from bankrisk.fitting.inputs.estimate_grids import Panel
from bankrisk.fitting.ranking import accounts, evidence
from bankrisk.fitting.ranking.scores import in_parts, ranks
from bankrisk.fitting.systemic.catalogue import CDS, OPTION_PD, SOURCES, SystemicSettings
from bankrisk.fitting.systemic.levels import (
    GroupLevels,
    as_known,
    read_choices,
    read_levels_as_known,
    read_panel,
)
from bankrisk.fitting.warning.signals import ANY, signals
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.ranking.freshness import ACCOUNTS
from bankrisk.quant.ranking.shares import fall_against_peers
from bankrisk.quant.systemic import signals as arithmetic
from bankrisk.quant.systemic.alerts import Alert, Trigger, find_alerts
from bankrisk.quant.systemic.views import SystemicView
from bankrisk.series import SERIES
from bankrisk.store.directory.institutions import Institution
from bankrisk.store.inputs.observations import MARKET, read_series
from bankrisk.store.results import estimate_reads
from bankrisk.store.results.estimate_reads import Selection
from bankrisk.store.results.fit_caches import GroupCache
from bankrisk.store.warning.alert_rules import Rule

DRAWDOWN = Series("drawdown", "", None)
# Longer than from one annual report to the next.
_LAPSE_DAYS = 400
_SHORT_END = Series(CDS.measure, CDS.tier, 1.0)
_OF_LEVELS = {
    "above_peers": arithmetic.ratio_to_peers,
    "above_history": arithmetic.ratio_to_history,
    "jump": arithmetic.jump,
    "overdue": arithmetic.days_overdue,
    "unchanged": arithmetic.days_unchanged,
}


@dataclass(frozen=True)
class Scores:
    """`values` are [days, members], or [days] for the whole group, and higher is worse.

    `behind` holds the levels that they were worked out from, and those levels' flags.
    """

    dates: Dates
    members: list[Institution]
    values: Floats
    behind: Panel | None = None

    def alerts(self, rule: Rule) -> list[Alert]:
        return find_alerts(self.dates, self.values, trigger_of(rule))


def trigger_of(rule: Rule) -> Trigger:
    sign = signals()[rule.signal].sign
    calm = None if rule.rearm_below is None else sign * rule.rearm_below
    return Trigger(sign * rule.threshold, calm, rule.rearm_days, rule.confirmations, _LAPSE_DAYS)


class Scorer:
    """Reads each panel once, however many rules use it."""

    def __init__(self, cache: GroupCache, settings: SystemicSettings, today: date) -> None:
        self.cache, self.today = cache, today
        self._settings = settings
        self._levels: dict[str, GroupLevels] = {}
        self._views: dict[str, SystemicView] = {}
        self._panels: dict[Series, tuple[Panel, list[Institution]]] = {}

    def levels(self, source: str) -> GroupLevels:
        if source not in self._levels:
            self._levels[source] = read_levels_as_known(self.cache, SOURCES[source])
        return self._levels[source]

    def view(self, source: str) -> SystemicView:
        if source not in self._views:
            levels = self.levels(source)
            choices = read_choices(self.cache.connection, self._settings, self.cache.group, levels)
            self._views[source] = as_known(levels, choices, self.cache)
        return self._views[source]

    def panel(self, series: Series) -> tuple[Panel, list[Institution]]:
        if series not in self._panels:
            self._panels[series] = read_panel(self.cache, series)
        return self._panels[series]

    @cached_property
    def evidence(self) -> evidence.Evidence:
        return evidence.whole_history(self.cache)

    def scores(self, rule: Rule) -> Scores:
        """Raises `NotEnoughDataError` when there is not a single one."""
        signal = signals()[rule.signal]
        found = self._of_anything(rule) if ANY in signal.sources else self._of_market(rule)
        values = signal.sign * found.values
        if values.ndim == 2:
            exits = np.array([member.exited_on for member in found.members], "datetime64[D]")
            values[found.dates[:, None] >= exits] = np.nan
        if np.isnan(values).all():
            raise NotEnoughDataError(f"It needs {signal.needs}.")
        return Scores(found.dates, found.members, values, found.behind)

    def _of_market(self, rule: Rule) -> Scores:
        levels = self.levels(rule.source)
        dates = levels.dates
        match rule.signal:
            case "crisis_level":
                values = self.view(rule.source).crisis_level
            case "index_jump":
                view = self.view(rule.source)
                values = arithmetic.index_jump(dates, view.index.values, view.market_move)
            case "level":
                values = levels.values
            case "inversion":
                short = levels.on_grid(self.panel(_SHORT_END)[0])
                values = arithmetic.inversion(short, levels.values)
            case "divergence":
                other = self.levels(OPTION_PD.id if rule.source == CDS.id else CDS.id)
                values = arithmetic.divergence(dates, levels.values, levels.on_grid(other.panel))
            case signal:
                values = _OF_LEVELS[signal](dates, levels.values)
        return Scores(dates, levels.members, values, levels.panel)

    def _of_anything(self, rule: Rule) -> Scores:
        if rule.signal == "fall_against_peers":
            panel, members = self.panel(DRAWDOWN)
            counts = np.where(panel.flagged("frozen_price"), np.nan, panel.values)
            return Scores(panel.dates, members, fall_against_peers(panel.dates, counts), panel)
        if rule.signal in ("rank", "ranking_score"):
            days, members = self.evidence.weekdays(self.today), self.evidence.members
            parts = [part.scores() for part in in_parts(self.evidence, days)]
            parts = list(map(ranks, parts)) if rule.signal == "rank" else parts
            return Scores(days, members, np.concatenate([np.empty((0, len(members))), *parts]))
        measure = signals()[rule.signal].measure
        assert measure is not None
        if measure.id in SERIES:
            return self._of_input(measure.id)
        if measure.subject == "institution":
            # A rule that names no tier watches the senior one of a measure that has tiers.
            for tier in [rule.tier] if rule.tier else ["", "senior"]:
                panel, members = self.panel(Series(measure.id, tier, rule.horizon))
                if len(panel.dates):
                    break
            return Scores(panel.dates, members, panel.values, panel)
        group, horizons = self.cache.group, [rule.horizon] if rule.horizon else []
        subjects = [group] if measure.subject == "group" else list(self._members)
        which = Selection([measure.id], subjects, rule.tier, horizons, peer_group=group)
        points = estimate_reads.frame(self.cache.connection, which)
        return self._of_table(points.pivot_table("value", "date", "subject"), group)

    def _of_input(self, name: str) -> Scores:
        """What comes from accounts is dated by its publication."""
        if name in RATIOS:
            panel = accounts.ratio_panels(self.cache, list(self._members.values())).get(name)
            table = (
                pd.DataFrame(panel.values, panel.dates, panel.columns) if panel else pd.DataFrame()
            )
        else:
            whose = [MARKET] if SERIES[name].of_market else list(self._members)
            table = read_series(self.cache.connection, name, whose).dropna(axis=1, how="all")
        is_reported = SERIES[name].is_of_accounts
        published = pd.DatetimeIndex(table.index) + pd.Timedelta(days=ACCOUNTS.lag * is_reported)
        return self._of_table(table.set_axis(published)[published <= str(self.today)], MARKET)

    def _of_table(self, table: pd.DataFrame, everyone: str) -> Scores:
        """It has a column for each of some members, or the one column `everyone`."""
        dates = table.index.to_numpy("datetime64[D]")
        if everyone in table:
            return Scores(dates, [], table[everyone].to_numpy(float))
        return Scores(dates, [self._members[bank] for bank in table], table.to_numpy(float))

    @cached_property
    def _members(self) -> dict[str, Institution]:
        return {
            each.id: each for each in evidence.members_of(self.cache.connection, self.cache.group)
        }
