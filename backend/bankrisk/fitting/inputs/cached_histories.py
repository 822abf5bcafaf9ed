"""A group's whole history of one measure, rereading only what fits have changed since last time."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from bankrisk.fitting.engine import registry
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, Window
from bankrisk.fitting.inputs.estimate_grids import Panel, subjects_panel
from bankrisk.store.directory import groups
from bankrisk.store.directory.institutions import Institution
from bankrisk.store.results import fits, recent_points
from bankrisk.store.results.fit_caches import GroupCache
from bankrisk.store.results.remembered import remembered

Purpose = Literal["members", "the ranking", "firms"]


@dataclass(frozen=True)
class Series:
    """One number a day for each institution."""

    measure: str
    tier: str
    horizon: float | None


def history(
    cache: GroupCache, series: Series, members: Sequence[Institution], purpose: Purpose = "members"
) -> Panel:
    """What `members_panel` gives. Callers that list other `members` have another `purpose`."""
    name = _name(series, purpose)
    restored = _restored(cache.load(name), [member.id for member in members])
    return _up_to_date(cache, name, series, *restored).before_exits(members)


def if_cached(cache: GroupCache, series: Series) -> Panel | None:
    """For requests, which share it: up to date, and with the days after any exit.

    None unless a fit has kept the series, since reading it whole would take seconds.
    """
    group = groups.get(cache.connection, cache.group)

    def restore() -> Panel | None:
        for name in (_name(series, purpose) for purpose in get_args(Purpose)):
            if (saved := cache.load(name)) is not None:
                holders = recent_points.subjects_ever_with(cache.connection, series.measure)
                wanted = [member for member in group.members if member in holders]
                panel = _up_to_date(cache, name, series, *_restored(saved, wanted))
                return replace(panel, flag_set_at=panel.flag_set_at.astype(np.int16))
        return None

    return remembered(cache.connection, (group, series), restore) if cache.loads else None


def _name(series: Series, purpose: Purpose) -> str:
    return f"{series.measure} {series.tier} {series.horizon} of {purpose}"


def _up_to_date(
    cache: GroupCache, name: str, series: Series, panel: Panel, reflected: dict[str, int]
) -> Panel:
    model, is_fresh = registry.estimator(series.measure).id, True
    # Those just read are checked again: a fit that ended meanwhile may have been read in part.
    unchecked = dict(reflected)
    while changes := fits.changes_after(cache.connection, model, unchecked):
        # One read for all whose changes begin in the same year, rather than one for each.
        by_year: dict[int | None, dict[str, Window]] = defaultdict(dict)
        for subject, _, first, last in changes:
            changed = Window(first, last) if reflected[subject] else WHOLE_HISTORY
            by_year[changed.first.year if changed.first else None][subject] = changed
        for windows in by_year.values():
            subjects, window = list(windows), _spanning(list(windows.values()))
            which = (series.measure, subjects, series.tier, series.horizon, window)
            panel = _overlaid(panel, subjects_panel(cache.connection, *which), window)
        unchecked = {change.subject: change.last_id for change in changes}
        reflected, is_fresh = reflected | unchecked, False
    if not is_fresh:
        cache.save(name, _arrays(panel, reflected))
    return panel


def _spanning(windows: list[Window]) -> Window:
    firsts, lasts = [w.first for w in windows if w.first], [w.last for w in windows if w.last]
    return Window(min(firsts, default=None), max(lasts, default=None))


def _restored(
    saved: dict[str, np.ndarray] | None, subjects: list[str]
) -> tuple[Panel, dict[str, int]]:
    """With a column for each of `subjects`, and the last fit that each reflects: 0 if none."""
    nothing = Panel.empty(np.array([], "datetime64[D]"), subjects)
    if saved is None:
        return nothing, dict.fromkeys(subjects, 0)
    columns, flag_sets = saved["columns"].tolist(), saved["flag_sets"].tolist()
    panel = Panel(
        saved["dates"],
        columns,
        saved["values"],
        [flags.split(";") for flags in flag_sets],
        saved["flag_set_at"].astype(np.int64),
    )
    reflected = dict(zip(columns, saved["fit_ids"].tolist(), strict=True))
    if columns != subjects:
        panel = _overlaid(nothing, panel, WHOLE_HISTORY)
    return panel, {subject: reflected.get(subject, 0) for subject in subjects}


def _arrays(panel: Panel, reflected: dict[str, int]) -> dict[str, np.ndarray]:
    return {
        "dates": panel.dates,
        "columns": np.array(list(reflected), str),
        "fit_ids": np.array(list(reflected.values())),
        "values": panel.values,
        "flag_sets": np.array([";".join(flags) for flags in panel.flag_sets], str),
        "flag_set_at": panel.flag_set_at.astype(np.int16),
    }


def _overlaid(panel: Panel, part: Panel, window: Window) -> Panel:
    """`panel`, with all that lies inside `window` in the columns of `part` taken from `part`."""
    dates = np.union1d(panel.dates, part.dates)
    whole, rows = Panel.empty(dates, panel.columns), np.searchsorted(dates, panel.dates)
    whole.values[rows], whole.flag_set_at[rows] = panel.values, panel.flag_set_at

    places = {column: place for place, column in enumerate(panel.columns)}
    shared = [place for place, column in enumerate(part.columns) if column in places]
    columns = np.array([places[part.columns[place]] for place in shared], int)
    replaced = np.ix_(np.flatnonzero(window.holds(dates)), columns)
    whole.values[replaced], whole.flag_set_at[replaced] = np.nan, -1

    flag_sets = panel.flag_sets + [each for each in part.flag_sets if each not in panel.flag_sets]
    renumbered = np.array([*map(flag_sets.index, part.flag_sets), -1])
    cells = np.ix_(np.searchsorted(dates, part.dates), columns)
    whole.values[cells] = part.values[:, shared]
    whole.flag_set_at[cells] = renumbered[part.flag_set_at[:, shared]]
    return replace(whole, flag_sets=flag_sets)
