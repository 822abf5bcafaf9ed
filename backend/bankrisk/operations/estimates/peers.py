"""A group's values of one series over time: their quartiles, and each bank's means."""

from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from bankrisk.fitting.inputs import cached_histories
from bankrisk.quant.arrays import Dates, Floats, Ints
from bankrisk.store.results import panel_reads
from bankrisk.store.results.estimate_reads import Selection
from bankrisk.store.results.fit_caches import GroupCache
from bankrisk.store.results.remembered import remembered

LEAST_PEERS = 3
# A monthly feed still counts as current.
CARRIED_DAYS = 35
# A probe for one bank and day costs about as much as three rows of a scan.
_MOST_PROBES, _ROWS_A_PROBE, _FEWEST_DAYS = 50_000, 3, 24
_MOST_READ_AT_ONCE = 40
_LONGEST_CELL_FOR_SPACING = 31


class NotAtHandError(Exception):
    """The quartiles would have to be read for a large group."""


@dataclass(frozen=True)
class Quartiles:
    """`levels` is [days, 3]: lower quartile, median, upper. If `sampled`, days were left out."""

    dates: Dates
    levels: Floats
    banks: Ints
    sampled: bool = False


@dataclass(frozen=True)
class Means:
    """`values` is [subjects, cells]; a cell is the `days` that end on its date."""

    dates: Dates
    days: int
    values: Floats


NO_QUARTILES = Quartiles(np.array([], "datetime64[D]"), np.empty((0, 3)), np.array([], int))


def quartiles(
    connection: sa.Connection,
    selection: Selection,
    group: str,
    points: int | None,
    *,
    at_hand: bool = False,
) -> Quartiles:
    """On each day with enough banks, or on at most `points` of them: fewer in a large group.

    A value stands until the bank's next, for at most a month or so. Otherwise the band would
    jump whenever a bank quoted weekly or monthly came and went. Nothing stands after a bank's last.
    With `at_hand`, it raises `NotAtHandError` rather than take long.
    """

    def work() -> Quartiles:
        if (cached := _from_cache(connection, selection, group, points)) is not None:
            return cached
        if at_hand and len(selection.subjects or ()) > _MOST_READ_AT_ONCE:
            raise NotAtHandError
        return _from_estimates(connection, selection, points)

    return remembered(connection, ("quartiles", selection, points), work)


def means(connection: sa.Connection, selection: Selection, cells: int) -> Means | None:
    """Counted back from the last day, so that the latest cell is a full one."""
    question = ("means", selection, cells)
    return remembered(connection, question, lambda: _means(connection, selection, cells))


def standing(dates: Dates, values: Floats, days: Dates) -> Floats:
    """One series' last value up to each of `days`; NaN where it is too old, or there is none."""
    last = np.searchsorted(dates, days, side="right") - 1
    stands = (last >= 0) & (days - dates[last] <= np.timedelta64(CARRIED_DAYS, "D"))
    return np.where(stands & (days <= dates[-1]), values[last], np.nan)


def _from_cache(
    connection: sa.Connection, selection: Selection, group: str, points: int | None
) -> Quartiles | None:
    """The group's fits keep the series that they rest on, such as the five-year spread, whole."""
    horizon = float(selection.horizons[0]) if selection.horizons else None
    series = cached_histories.Series(selection.measures[0], selection.tier or "", horizon)
    cache = GroupCache(connection, group, loads=selection.as_of is None)
    if (panel := cached_histories.if_cached(cache, series)) is None:
        return None
    by_end = panel.dates <= np.datetime64(selection.end or date.max)
    own = [
        (panel.dates[known], values[known])
        for values in np.ascontiguousarray(panel.values.T)
        if (known := by_end & np.isfinite(values)).any()
    ]
    return _of_whole(own, selection.start or date.min, points)


def _from_estimates(connection: sa.Connection, asked: Selection, points: int | None) -> Quartiles:
    start = asked.start or date.min
    selection = replace(asked, start=start - min(timedelta(CARRIED_DAYS), start - date.min))
    spans = sorted(panel_reads.spans(connection, selection), key=lambda span: span.first)
    if len(spans) < LEAST_PEERS:
        return NO_QUARTILES
    subjects = [span.subject for span in spans]
    selection = replace(selection, subjects=subjects)
    firsts, lasts = np.array([span[1:] for span in spans], "datetime64[D]").T
    affordable = max(_MOST_PROBES // len(subjects), _FEWEST_DAYS)
    if points is not None:
        # The days of those that begin first and end last stand for the group's.
        longest = [*subjects[:LEAST_PEERS], subjects[int(lasts.argmax())]]
        calendar = _days(panel_reads.every_day(connection, replace(selection, subjects=longest)))
        rows = (np.searchsorted(calendar, lasts) - np.searchsorted(calendar, firsts)).sum()
        if rows > _ROWS_A_PROBE * affordable * len(subjects):
            days = _spread(calendar[calendar >= np.datetime64(start)], min(points, affordable))
            found = panel_reads.on_days(connection, selection, days.tolist(), CARRIED_DAYS)
            grid = np.full((len(days), len(subjects)), np.nan)
            column, day, value = _columns(found, subjects)
            grid[np.searchsorted(days, day), column] = value
            return summarised(days, np.where(days[:, None] <= lasts, grid, np.nan), sampled=True)
    own = _by_subject(panel_reads.every_day(connection, selection), subjects)
    return _of_whole([each for each in own if len(each[0])], start, points)


def _of_whole(own: list[tuple[Dates, Floats]], start: date, points: int | None) -> Quartiles:
    if len(own) < LEAST_PEERS:
        return NO_QUARTILES
    stamps = pa.array(np.concatenate([dates for dates, _ in own]))
    calendar = _days(pa.table({"date": stamps}))
    calendar = calendar[calendar >= np.datetime64(start)]
    days = _spread(calendar, points or len(calendar))
    grid = np.column_stack([standing(*each, days) for each in own])
    return summarised(days, grid, sampled=len(days) < len(calendar))


def summarised(days: Dates, grid: Floats, *, sampled: bool = False) -> Quartiles:
    banks = np.isfinite(grid).sum(axis=1)
    enough = banks >= LEAST_PEERS
    # numpy's own quantile takes one row at a time once there are blanks. Blanks sort last.
    ordered, places = np.sort(grid[enough]), (banks[enough, None] - 1) * [0.25, 0.5, 0.75]
    below, above = (
        np.take_along_axis(ordered, edge(places).astype(int), 1) for edge in (np.floor, np.ceil)
    )
    return Quartiles(days[enough], below + (above - below) * (places % 1), banks[enough], sampled)


def _means(connection: sa.Connection, selection: Selection, cells: int) -> Means | None:
    found = panel_reads.every_day(connection, selection)
    if not len(found):
        return None
    own, calendar = _by_subject(found, list(selection.subjects or ())), _days(found)
    # Cells wide enough for most banks' quotes, or a fortnightly feed would come out striped.
    usual = [np.median(np.diff(dates).astype(int)) for dates, _ in own if len(dates) > 1]
    spacing = min(np.percentile(usual or [1], 75), _LONGEST_CELL_FOR_SPACING)
    span = int((calendar[-1] - calendar[0]).astype(int))
    width = int(max(span // cells + 1, 1.2 * spacing, 3))
    count = span // width + 1
    rows = []
    for dates, values in own:
        cell = count - 1 - (calendar[-1] - dates).astype(int) // width
        days = np.bincount(cell, minlength=count)
        rows.append(np.bincount(cell, values, count) / np.where(days, days, np.nan))
    return Means(calendar[-1] - width * np.arange(count)[::-1], width, np.array(rows))


def _spread(days: Dates, count: int) -> Dates:
    """Evenly, with the first and the last."""
    if len(days) <= count:
        return days
    return days[np.linspace(0, len(days) - 1, count).round().astype(int)]


def _days(found: pa.Table) -> Dates:
    return np.sort(found["date"].unique().to_numpy(zero_copy_only=False))


def _columns(found: pa.Table, subjects: list[str]) -> tuple[Ints, Dates, Floats]:
    column = pc.index_in(found["subject"], pa.array(subjects, pa.string()))
    return column.to_numpy(), found["date"].to_numpy(), found["value"].to_numpy()


def _by_subject(found: pa.Table, subjects: list[str]) -> list[tuple[Dates, Floats]]:
    column, dates, values = _columns(found, subjects)
    order = np.lexsort((dates, column))
    edges = np.searchsorted(column[order], np.arange(1, len(subjects)))
    return list(zip(np.split(dates[order], edges), np.split(values[order], edges), strict=True))
