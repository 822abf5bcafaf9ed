"""A fit's arrays, packed into one row per curve and recorded as a vintage."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from bankrisk.quant.arrays import Bools, Dates, Floats
from bankrisk.quant.rounding import tidy
from bankrisk.store import vintages
from bankrisk.store.changes import Change
from bankrisk.store.json_values import to_json_value
from bankrisk.store.tables.results import day_notes, estimates

HORIZON_DECIMALS = 6


@dataclass(frozen=True)
class Estimates:
    """One measure over many days: `values` is [days], or [days, horizons]. NaN is not stored.

    `horizons` (years) is [horizons] or [days, horizons]. A flag's mask is [days], marking whole
    days, or has the shape of `values`. A group's model names a member in `institution`.
    """

    measure: str
    dates: Dates
    values: Floats
    horizons: Floats | None = None
    flags: Mapping[str, Bools] = field(default_factory=dict)
    tier: str = ""
    institution: str | None = None


@dataclass(frozen=True)
class DayNote:
    """Why a day has no estimate (`reason`), or how its estimate came about (`details`)."""

    date: date
    reason: str | None = None
    details: Mapping[str, Any] | None = None
    tier: str = ""


@dataclass(frozen=True)
class Territory:
    """The rows that one fit answers for: whatever it does not restate here is superseded."""

    model: str
    measures: Sequence[str]
    subject: str
    is_group: bool
    first_date: date | None
    last_date: date | None

    def holds(self, dates: Dates) -> Bools:
        first, last = self.first_date or date.min, self.last_date or date.max
        return (dates >= np.datetime64(first)) & (dates <= np.datetime64(last))


def write_estimates(
    connection: sa.Connection, territory: Territory, blocks: Sequence[Estimates], fit_id: int
) -> tuple[vintages.Written, Change]:
    """Returns the counts, and the span of dates on which anything changed."""
    owner = estimates.c.peer_group if territory.is_group else estimates.c.subject
    scope = sa.and_(
        estimates.c.measure.in_(territory.measures),
        owner == territory.subject,
        vintages.within(estimates.c.date, territory.first_date, territory.last_date),
    )
    nothing = Estimates("", np.array([], "datetime64[D]"), np.array([]))
    rows = pa.concat_tables(_pack(block, territory) for block in blocks or [nothing])
    written = vintages.record(connection, estimates, rows, fit_id, scope, replace=True)
    touched = sa.or_(estimates.c.fit_id == fit_id, estimates.c.superseded_by == fit_id)
    span = sa.select(sa.func.min(estimates.c.date), sa.func.max(estimates.c.date))
    first, last = connection.execute(span.where(scope, touched)).one()
    return written, Change(territory.model, territory.subject, first, last)


def write_notes(
    connection: sa.Connection, territory: Territory, notes: Sequence[DayNote], fit_id: int
) -> None:
    scope = sa.and_(
        day_notes.c.model == territory.model,
        day_notes.c.subject == territory.subject,
        vintages.within(day_notes.c.date, territory.first_date, territory.last_date),
    )
    dates = np.array([note.date for note in notes], "datetime64[D]")
    details = [None if n.details is None else json.dumps(to_json_value(n.details)) for n in notes]
    rows = pa.table(
        {
            "model": pa.repeat(territory.model, len(notes)),
            "subject": pa.repeat(territory.subject, len(notes)),
            "tier": pa.array([note.tier for note in notes], pa.string()),
            "date": dates,
            "reason": pa.array([note.reason for note in notes], pa.string()),
            "details": pa.array(details, pa.string()),
        }
    ).filter(territory.holds(dates))
    vintages.record(connection, day_notes, rows, fit_id, scope, replace=True)


def _pack(block: Estimates, territory: Territory) -> pa.Table:
    dates = np.asarray(block.dates, "datetime64[D]")
    values = _as_grid(np.asarray(block.values, dtype=float))
    kept = np.isfinite(values) & territory.holds(dates)[:, None]
    days = kept.any(axis=1)
    count = int(days.sum())
    offsets = pa.array(np.append(0, np.cumsum(kept.sum(axis=1)[days])), pa.int32())

    horizons = pa.nulls(count, pa.string())
    if block.horizons is not None:
        years = np.broadcast_to(np.round(block.horizons, HORIZON_DECIMALS), values.shape)
        horizons = _array_literals(pa.array(years[kept]), offsets)

    bits = np.zeros(values.shape, dtype=np.int64)
    names = sorted(block.flags)
    for bit, name in enumerate(names):
        bits |= _as_grid(np.asarray(block.flags[name], dtype=np.int64)) << bit
    combinations, which = np.unique(bits[kept], return_inverse=True)
    labels = [
        '"' + ";".join(name for bit, name in enumerate(names) if combination >> bit & 1) + '"'
        for combination in combinations
    ]
    flags = _array_literals(pa.array(labels, pa.string()).take(which), offsets)
    any_flag = ((bits != 0) & kept).any(axis=1)[days]

    return pa.table(
        {
            "measure": pa.repeat(block.measure, count),
            "subject": pa.repeat(block.institution or territory.subject, count),
            "tier": pa.repeat(block.tier, count),
            "peer_group": pa.repeat(territory.subject if territory.is_group else "", count),
            "date": dates[days],
            "horizons": horizons,
            "points": _array_literals(pa.array(tidy(values[kept])), offsets),
            "flags": pc.if_else(any_flag, flags, None),
        }
    )


def _as_grid(values: np.ndarray) -> np.ndarray:
    return values[:, None] if values.ndim == 1 else values


def _array_literals(items: pa.Array, offsets: pa.Array) -> pa.Array:
    """Postgres array text, such as {1,2}, for each run of items between offsets."""
    joined = pc.binary_join(pa.ListArray.from_arrays(offsets, items.cast(pa.string())), ",")
    return pc.binary_join_element_wise("{", joined, "}", "")
