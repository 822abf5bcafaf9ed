"""Fits' estimates and notes, recorded as a vintage."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import sqlalchemy as sa

from bankrisk.quant.windows import Window
from bankrisk.store import vintages
from bankrisk.store.postgres.json_values import to_json_value
from bankrisk.store.results.curve_rows import HORIZON_DECIMALS as HORIZON_DECIMALS
from bankrisk.store.results.curve_rows import Estimates as Estimates
from bankrisk.store.results.curve_rows import curve_rows
from bankrisk.store.tables.results import day_notes, estimates


@dataclass(frozen=True)
class DayNote:
    """Why a day has no estimate (`reason`), or how its estimate came about (`details`)."""

    date: date
    reason: str | None = None
    details: Mapping[str, Any] | None = None
    tier: str = ""


@dataclass(frozen=True)
class Territory:
    """Which of its subject's rows a fit answers for: what it does not restate is superseded."""

    model: str
    measures: Sequence[str]
    is_group: bool
    window: Window


@dataclass(frozen=True)
class Restatement:
    """One fit's answer for its subject."""

    subject: str
    fit_id: int
    estimates: Sequence[Estimates]
    notes: Sequence[DayNote]


class Touched(NamedTuple):
    """How many of a subject's rows were added, changed or removed, and over which dates."""

    rows: int
    first_date: date
    last_date: date


def write_estimates(
    connection: sa.Connection, territory: Territory, fits: Sequence[Restatement]
) -> dict[str, Touched]:
    """By subject, for those of which anything changed."""
    owner = estimates.c.peer_group if territory.is_group else estimates.c.subject
    blocks = [(fit.subject, block) for fit in fits for block in fit.estimates]
    rows = curve_rows(blocks, territory.window.holds, of_groups=territory.is_group)
    scope = sa.and_(estimates.c.measure.in_(territory.measures), _scope(owner, territory, fits))
    return _record(connection, owner, rows, fits, scope)


def write_notes(
    connection: sa.Connection, territory: Territory, fits: Sequence[Restatement]
) -> dict[str, Touched]:
    notes = [note for fit in fits for note in fit.notes]
    dates = np.array([note.date for note in notes], "datetime64[D]")
    details = [None if n.details is None else json.dumps(to_json_value(n.details)) for n in notes]
    texts = {
        "model": [territory.model] * len(notes),
        "subject": [fit.subject for fit in fits for _ in fit.notes],
        "tier": [note.tier for note in notes],
        "reason": [note.reason for note in notes],
        "details": details,
    }
    columns = {name: pa.array(values, pa.string()) for name, values in texts.items()}
    rows = pa.table(columns | {"date": dates}).filter(territory.window.holds(dates))
    owner = day_notes.c.subject
    scope = sa.and_(day_notes.c.model == territory.model, _scope(owner, territory, fits))
    return _record(connection, owner, rows, fits, scope)


def _scope(
    owner: sa.Column[str], territory: Territory, fits: Sequence[Restatement]
) -> vintages.Condition:
    dates = vintages.within(owner.table.c.date, territory.window.first, territory.window.last)
    return sa.and_(owner.in_([fit.subject for fit in fits]), dates)


def _record(
    connection: sa.Connection,
    owner: sa.Column[str],
    rows: pa.Table,
    fits: Sequence[Restatement],
    scope: vintages.Condition,
) -> dict[str, Touched]:
    subjects, ids = [fit.subject for fit in fits], [fit.fit_id for fit in fits]
    places = pc.index_in(rows[owner.name], pa.array(subjects, pa.string()))
    signed = rows.append_column("fit_id", pa.array(ids).take(places))
    place = sa.func.array_position(sa.literal(subjects, sa.ARRAY(sa.Text)), owner)
    superseder = sa.Grouping(sa.literal(ids, sa.ARRAY(sa.Integer)))[place]
    written = vintages.record(connection, owner.table, signed, superseder, scope, replace=True)
    if not written.touched:
        return {}
    if written.added == written.touched == len(rows):
        span = [("date", function) for function in ("count", "min", "max")]
        found = rows.group_by(owner.name, use_threads=False).aggregate(span).to_pylist()
        return {r[owner.name]: Touched(*(r[f"date_{name}"] for _, name in span)) for r in found}
    return _touched(connection, owner, scope, ids)


def _touched(
    connection: sa.Connection, owner: sa.Column[str], scope: vintages.Condition, fit_ids: list[int]
) -> dict[str, Touched]:
    table = owner.table
    theirs = sa.or_(table.c.fit_id.in_(fit_ids), table.c.superseded_by.in_(fit_ids))
    keys = sa.select(*table.c[*table.info["keys"]]).where(scope, theirs).distinct()
    rows = keys.subquery().c
    span = (sa.func.count(), sa.func.min(rows.date), sa.func.max(rows.date))
    query = sa.select(rows[owner.name], *span).group_by(rows[owner.name])
    return {row[0]: Touched(*row[1:]) for row in connection.execute(query)}
