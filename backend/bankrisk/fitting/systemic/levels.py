"""A peer group's levels, and the bands and reference bank that it is measured with."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
import sqlalchemy as sa

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine import registry
from bankrisk.fitting.inputs.cached_histories import Series, history
from bankrisk.fitting.inputs.estimate_grids import IMPLAUSIBLE, Panel, aligned
from bankrisk.fitting.systemic.catalogue import OPTIONS, Source, SystemicSettings
from bankrisk.fitting.systemic.month_cache import MonthCache
from bankrisk.quant.arrays import Bools, Dates, Floats
from bankrisk.quant.options import MaturityCorrection
from bankrisk.quant.systemic import signals, views
from bankrisk.quant.systemic.bands import BANDS, BandRule, Episode
from bankrisk.quant.systemic.panel import day_numbers, latest_row, trailing_median
from bankrisk.store.directory import groups, institutions
from bankrisk.store.directory.institutions import Institution
from bankrisk.store.results import day_notes, fits
from bankrisk.store.results.fit_caches import GroupCache
from bankrisk.store.warning import events

_DEAD_AFTER_DAYS = 28
# Growth in a week: by a fifth in most banks is a market's move, and sixfold a slipped digit.
_GENERAL, _SLIP = 1.2, 6


@dataclass(frozen=True)
class GroupLevels:
    """Grids are [days, banks], with a column for each of `members`."""

    source: Source
    panel: Panel
    members: list[Institution]

    @property
    def dates(self) -> Dates:
        return self.panel.dates

    @property
    def values(self) -> Floats:
        return self.panel.values

    @cached_property
    def banks(self) -> list[str]:
        return [member.id for member in self.members]

    @cached_property
    def exited(self) -> Bools:
        exits = np.array([member.exited_on for member in self.members], "datetime64[D]")
        return np.asarray(self.dates[:, None] >= exits)

    @cached_property
    def flags(self) -> dict[str, Bools]:
        """The doubts about a level that pass to whatever is built on it."""
        names = (*self.source.inherited_flags, *self.implausible_flags)
        return {flag: self.panel.flagged(flag) for flag in names}

    @cached_property
    def implausible_flags(self) -> list[str]:
        return sorted(IMPLAUSIBLE.intersection(chain.from_iterable(self.panel.flag_sets)))

    @cached_property
    def steadied(self) -> Floats:
        """What the index is built on."""
        return self._steady(self.values)

    @cached_property
    def current(self) -> Floats:
        return views.current_levels(self.dates, self.steadied, self.exited)

    @cached_property
    def trusted(self) -> Floats | None:
        """Without the implausible quotes, which must steer no estimate. None if there are none."""
        if not self.implausible_flags:
            return None
        return self._steady(np.where(self._news, self.values, self.panel.plausible().values))

    @property
    def _news(self) -> Bools:
        """Spikes that are doubted for nothing else, in a week when the whole group rose."""
        alone = np.array([*(IMPLAUSIBLE & {*s} == {"spike"} for s in self.panel.flag_sets), False])
        if not (spikes := alone[self.panel.flag_set_at]).any():
            return np.asarray(spikes)
        growth = 1 + signals.jump(self.dates, np.where(self.dead, np.nan, self.values))
        of_others = growth / signals.ratio_to_peers(self.dates, growth)
        return np.asarray(spikes & (of_others > _GENERAL) & (growth > 1) & (growth < _SLIP))

    @cached_property
    def dead(self) -> Bools:
        """Vendors repeat a defaulted bank's last quote for years, which would hold the index up."""
        if not (stale := self.panel.flagged("stale_quote")).any():
            return stale
        days, last_fresh = day_numbers(self.dates), latest_row(np.isfinite(self.values) & ~stale)
        return np.asarray(stale & (days[:, None] - days[last_fresh.clip(0)] >= _DEAD_AFTER_DAYS))

    def _steady(self, values: Floats) -> Floats:
        values, days = np.where(self.dead, np.nan, values), self.source.median_days
        return trailing_median(self.dates, values, days) if days else values

    @cached_property
    def current_trusted(self) -> Floats:
        if self.trusted is None:
            return self.current
        return views.current_levels(self.dates, self.trusted, self.exited)

    def on_grid(self, other: Panel) -> Floats:
        """Another panel's values on these days and banks, NaN where it has none."""
        places = {column: place for place, column in enumerate(other.columns)}
        padded = np.column_stack([other.values, np.full(len(other.dates), np.nan)])
        columns = [places.get(bank, -1) for bank in self.banks]
        return aligned(padded[:, columns], other.dates, self.dates)


@dataclass(frozen=True)
class Choices:
    """What users have set. `ignored` says why their reference bank is not the one in use."""

    bands: BandRule
    resilient: int | None
    ignored: str | None


def read_panel(cache: GroupCache, series: Series) -> tuple[Panel, list[Institution]]:
    """The whole history of the cache's group, and the member of each column.

    A member for which the series' model has no answer gets no column, and so costs nothing.
    """
    connection, model = cache.connection, registry.estimator(series.measure).id
    everyone = groups.get(connection, cache.group).members
    outcomes = fits.last_outcomes(connection, model, everyone).values()
    members = institutions.listing(
        connection, [o.subject for o in outcomes if o.status != "skipped"]
    )
    return history(cache, series, members), members


def read_levels(cache: GroupCache, source: Source) -> GroupLevels:
    series = Series(source.measure, source.tier, source.horizon)
    panel, members = read_panel(cache, series)
    if not len(panel.dates):
        raise NotEnoughDataError(
            f"No bank of this group has its {source.noun}. {source.when_absent}"
        )
    return GroupLevels(source, panel, members)


def read_levels_as_known(cache: GroupCache, source: Source) -> GroupLevels:
    """The corrected PoD knows the whole sample, so here a constant hazard rate corrects it."""
    if source is not OPTIONS:
        return read_levels(cache, source)
    levels = read_levels(cache, replace(source, measure="ipod"))
    notes = day_notes.numbers(cache.connection, "entropy", "days", None)
    expiries = notes.pivot(index="date", columns="subject", values="days")
    days = expiries.reindex(index=levels.dates, columns=levels.banks).to_numpy(float)
    pods = np.full(days.shape, np.nan)
    both = np.isfinite(days) & np.isfinite(levels.values)
    pods[both] = MaturityCorrection(None).apply(levels.values[both], days[both].astype(np.int64))
    return replace(levels, panel=replace(levels.panel, values=pods))


def read_choices(
    connection: sa.Connection, settings: SystemicSettings, group: str, levels: GroupLevels
) -> Choices:
    floors = tuple(spread * levels.source.per_spread for spread in settings.band_floors)
    episodes = reference_episodes(connection)
    rule = BandRule(episodes, settings.band_percentiles, settings.band_multiples, floors)
    if (name := settings.resilient_banks.get(group)) is None:
        return Choices(rule, None, None)
    if (bank := institutions.find(connection, name)) in levels.banks:
        return Choices(rule, levels.banks.index(str(bank)), None)
    is_member = bank in groups.get(connection, group).members
    fault = f"has no {levels.source.noun}" if is_member else "is not in this group"
    return Choices(rule, None, f"{name} {fault}, so the reference bank is automatic.")


def reference_episodes(connection: sa.Connection) -> list[Episode | None]:
    """Each band's episode in the calendar, mildest first."""
    episodes: list[Episode | None] = [None] * BANDS
    for event in events.listing(connection):
        if band := event.band_before:
            episodes[band - 1] = Episode.before(f"50 weekdays before “{event.name}”", event.date)
        if band := event.band_after:
            episodes[band - 1] = Episode.starting(f"50 weekdays from “{event.name}”", event.date)
    return episodes


def as_known(levels: GroupLevels, choices: Choices, cache: GroupCache) -> views.SystemicView:
    """Only the months whose past has changed are estimated again."""
    inputs = (levels.dates, levels.steadied, choices.bands, choices.resilient, levels.exited)
    months = MonthCache(cache, levels.source, levels.dates, levels.current_trusted, choices.bands)
    view = views.as_known_view(*inputs, months.settled, levels.trusted)
    months.keep(view)
    return view
