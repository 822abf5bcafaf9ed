"""What is stored of a group's signals: all of it, or only what bears on a few recent days."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import sqlalchemy as sa

from bankrisk.fitting.inputs.cached_histories import Series, history, if_cached
from bankrisk.fitting.inputs.estimate_grids import Panel, panel_of_points
from bankrisk.fitting.ranking import accounts
from bankrisk.fitting.ranking.signals import MARKET_SIGNALS, RATIOS, Signal
from bankrisk.quant.arrays import Dates, Ints
from bankrisk.quant.ranking.freshness import ACCOUNTS, MARKETS
from bankrisk.quant.windows import Window
from bankrisk.store import past
from bankrisk.store.directory import groups, institutions, search
from bankrisk.store.directory.institutions import Institution
from bankrisk.store.jobs import jobs
from bankrisk.store.results import recent_points
from bankrisk.store.results.fit_caches import GroupCache
from bankrisk.store.results.remembered import remembered

LOOK_BACK = timedelta(days=7)
# Every day of that week and the one before it, whose gap says when the next reading is due.
_RECENT_POINTS = LOOK_BACK.days + 2


@dataclass(frozen=True)
class Evidence:
    """By signal, a panel whose columns are those of `members` who may have it."""

    members: list[Institution]
    panels: dict[str, Panel]

    @cached_property
    def columns(self) -> dict[str, int]:
        return {member.id: column for column, member in enumerate(self.members)}

    @cached_property
    def exits(self) -> Dates:
        return np.array([member.exited_on for member in self.members], "datetime64[D]")

    @cached_property
    def placed(self) -> dict[str, Ints]:
        """By signal, where its panel's columns stand among the members. The ratios share theirs."""
        distinct = {id(panel.columns): panel.columns for panel in self.panels.values()}
        places = {
            key: np.array([self.columns[str(bank)] for bank in banks], np.int64)
            for key, banks in distinct.items()
        }
        return {name: places[id(panel.columns)] for name, panel in self.panels.items()}

    def weekdays(self, today: date, *, lasting: bool = False) -> Dates:
        """From the first day that brought news to the last, or while the last accounts last."""
        news = [_published(name, panel.dates) for name, panel in self.panels.items()]
        known = np.concatenate([np.array([], "datetime64[D]"), *news])
        if not len(known := known[known <= np.datetime64(today)]):
            return known
        last = np.busday_offset(known.max(), 0, roll="forward")
        if lasting and (ends := [p.dates[-1] for n, p in self.panels.items() if n in RATIOS]):
            last = max(last, min(max(ends) + ACCOUNTS.lag + ACCOUNTS.usual, np.datetime64(today)))
        days = np.arange(known.min(), last + 1)
        return days[np.is_busday(days)]


def members_of(connection: sa.Connection, group: str) -> list[Institution]:
    return institutions.listing(
        connection, groups.get(connection, group).members, with_aliases=False
    )


def whole_history(cache: GroupCache) -> Evidence:
    members = members_of(cache.connection, cache.group)
    panels = accounts.ratio_panels(cache, members)
    for signal, holders in _holders(cache.connection, members).items():
        latest = _recent(cache.connection, signal, holders, (None, None), 1)
        if quoted := set(latest.columns):
            own = [member for member in members if member.id in quoted]
            panels[signal.id] = history(cache, Series(*signal.series), own, "the ranking")
    return Evidence(members, _filled(panels))


def around(
    cache: GroupCache, day: date, *, last_news: bool = False, of: Collection[str] | None = None
) -> tuple[Evidence, date | None]:
    """Enough for a day and the week before it, and that day.

    With `last_news` it is the last up to `day` that brought any, `of` some banks or of them all.
    """
    connection = cache.connection

    def roster() -> tuple[list[Institution], dict[Signal, list[str]]]:
        members = members_of(connection, cache.group)
        return members, _holders(connection, members)

    question = (groups.get(connection, cache.group), search.revision(connection))
    members, holders = remembered(connection, ("roster", question), roster)
    first = None if last_news else _before(day, LOOK_BACK.days + ACCOUNTS.reach)
    panels = accounts.ratio_panels(cache, members, first, _before(day, ACCOUNTS.lag))
    if last_news:
        exits = {m.id: m.exited_on or date.max for m in members if of is None or m.id in of}
        if (found := _last_news(connection, holders, panels, exits, day)) is None:
            return Evidence(members, {}), None
        day = found
    dates = (_before(day, LOOK_BACK.days + MARKETS.reach), day)
    # Who looks at one past day looks at others, and old rows are slow to probe. During a job,
    # though, the kept histories would be brought up to date for every request.
    is_kept = not (last_news or past.moment_of(connection) or jobs.unfinished_ids(connection))
    for signal, ids in holders.items():
        if whole := is_kept and if_cached(cache, Series(*signal.series)):
            panels[signal.id] = whole.during(Window(*dates))
        else:
            panels[signal.id] = _recent(connection, signal, ids, dates, _RECENT_POINTS)
    return Evidence(members, _filled(panels)), day


def _last_news(
    connection: sa.Connection,
    holders: dict[Signal, list[str]],
    ratios: dict[str, Panel],
    exits: dict[str, date],
    until: date,
) -> date | None:
    """Of the banks in `exits`. Shares go on trading after a failure, which is no news."""
    days = []
    for signal, ids in holders.items():
        ends = {bank: min(until, _before(exits[bank], 1)) for bank in ids if bank in exits}
        days.append(recent_points.last_date(connection, signal.series, ends))
    if ratios:
        panel = next(iter(ratios.values()))
        published = panel.dates + ACCOUNTS.lag
        gone = np.array([exits.get(str(bank), date.min) for bank in panel.columns], "datetime64[D]")
        reported = np.any([np.isfinite(each.values) for each in ratios.values()], axis=0)
        is_news = reported & (published[:, None] < gone)
        for row in np.flatnonzero(is_news.any(axis=1))[-1:]:
            # So is the exit of one of them while others go on, or it would stay on the list. But
            # not one so late that the last quotes would have lapsed.
            lapses = [np.datetime64(day) + MARKETS.grace for day in filter(None, days)]
            limits = [np.datetime64(until), published[row] + ACCOUNTS.usual + ACCOUNTS.grace]
            end = min(limits + sorted(day for day in lapses if day >= published[row])[-1:])
            days.append(published[row].item())
            if (leaving := gone[is_news[row]]).max() > end:
                days += leaving[leaving <= end].tolist()
    return max(filter(None, days), default=None)


def _published(signal: str, dates: Dates) -> Dates:
    return np.asarray(dates + (ACCOUNTS.lag if signal in RATIOS else 0))


def _holders(connection: sa.Connection, members: list[Institution]) -> dict[Signal, list[str]]:
    measures = {str(signal.measure) for signal in MARKET_SIGNALS}
    ever = {measure: recent_points.subjects_ever_with(connection, measure) for measure in measures}
    found = {s: [m.id for m in members if m.id in ever[str(s.measure)]] for s in MARKET_SIGNALS}
    return {signal: ids for signal, ids in found.items() if ids}


def _recent(
    connection: sa.Connection,
    signal: Signal,
    ids: list[str],
    dates: tuple[date | None, date | None],
    count: int,
) -> Panel:
    points = recent_points.last_points(connection, signal.series, ids, dates, count)
    return panel_of_points(points, "subject", sorted(points["subject"].unique().to_pylist()))


def _filled(panels: dict[str, Panel]) -> dict[str, Panel]:
    return {name: panel for name, panel in panels.items() if np.isfinite(panel.values).any()}


def _before(day: date, days: int) -> date:
    return date.fromordinal(max(day.toordinal() - days, 1))
