"""Reading estimates: as rows for users, as series for charts and as panels for other models."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import lru_cache
from typing import Any

import pandas as pd
import pyarrow as pa
import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import aggregate_order_by

from bankrisk.store.directory.groups import ALL_BANKS
from bankrisk.store.inputs import as_estimates
from bankrisk.store.postgres.bulk import each_text, read_frame, read_table
from bankrisk.store.results.estimate_writes import HORIZON_DECIMALS
from bankrisk.store.tables.reference import groups, institutions
from bankrisk.store.tables.results import estimates, fits
from bankrisk.store.vintages import Condition, known, within
from bankrisk.tiers import TIERS

_KEY = ("measure", "subject", "tier", "peer_group", "date")
_ROWS_PER_FETCH = 20_000
_SUBJECTS = sa.bindparam("subjects", type_=sa.ARRAY(sa.Text))


@dataclass(frozen=True)
class Selection:
    """Which estimates. `peer_group` picks among measures that compare a bank with a group."""

    measures: Sequence[str]
    subjects: Sequence[str] | None = None
    tier: str | None = None
    horizons: Sequence[float] = ()
    start: date | None = None
    end: date | None = None
    as_of: datetime | None = None
    peer_group: str = ALL_BANKS
    updated_after: datetime | None = None


def page(
    connection: sa.Connection, selection: Selection, after: Sequence[Any] | None, limit: int
) -> Sequence[sa.Row[Any]]:
    """Up to `limit` points after the position of an earlier one (see `position`)."""
    curves = _curves(selection).order_by(*estimates.c[*_KEY]).limit(limit + 1)
    if after:
        curves = curves.where(sa.tuple_(*estimates.c[*_KEY]) >= tuple(after[:-1]))
    points = _points(curves.subquery(), selection)
    if after:
        columns = points.selected_columns
        points = points.where(sa.tuple_(*columns[*_KEY], columns.place) > tuple(after))
    return connection.execute(points.limit(limit)).all()


def position(point: sa.Row[Any]) -> list[Any]:
    return [getattr(point, name) for name in (*_KEY, "place")]


def batches(connection: sa.Connection, selection: Selection) -> Iterator[Sequence[sa.Row[Any]]]:
    """Every point from one snapshot, without holding them all in memory."""
    points = _points(_curves(selection).subquery(), selection)
    with connection.execute(points.execution_options(yield_per=_ROWS_PER_FETCH)) as result:
        yield from result.partitions()


def latest(connection: sa.Connection, selection: Selection) -> Sequence[sa.Row[Any]]:
    """Each series' last curve. One index probe per series keeps this flat as history grows."""
    if len(parts := as_estimates.apart(selection.measures)) > 1:
        found = (latest(connection, replace(selection, measures=part)) for part in parts)
        return sorted((point for points in found for point in points), key=position)
    everyone = sa.union_all(
        sa.select(institutions.c.id), sa.select(groups.c.id), sa.select(sa.literal(ALL_BANKS))
    )
    subjects = (
        connection.scalars(everyone).all() if selection.subjects is None else selection.subjects
    )
    query = _latest(_shape(selection))
    return connection.execute(query, {"subjects": list(dict.fromkeys(subjects))}).all()


@lru_cache(maxsize=64)
def _latest(selection: Selection) -> sa.Select[Any]:
    measure, subject = each_text(selection.measures, "measure"), each_text(_SUBJECTS, "subject")
    tier = each_text(["", *TIERS] if selection.tier is None else [selection.tier], "tier")
    # Not VALUES, which would have the statement compiled anew for every request.
    in_group = sa.union_all(
        *(sa.select(truth.label("applies")) for truth in (sa.false(), sa.true()))
    ).subquery("in_group")
    # Most of a large group have no row of a measure: one probe then spares the rest.
    present = (
        sa.select(estimates.c.subject)
        .where(estimates.c.measure == measure.c.value, estimates.c.subject == subject.c.value)
        .where(known(estimates, selection.as_of))
        .order_by(*estimates.c[*_KEY])
        .limit(1)
        .correlate_except(estimates)
        .lateral("present")
    )
    is_group = present.c.subject != sa.func.upper(present.c.subject)
    peer_group = sa.case(
        (~in_group.c.applies, ""), (is_group, present.c.subject), else_=selection.peer_group
    )
    last = (
        sa.select(estimates)
        .where(
            estimates.c.measure == measure.c.value,
            estimates.c.subject == present.c.subject,
            estimates.c.tier == tier.c.value,
            estimates.c.peer_group == peer_group,
            _in_time(selection),
        )
        .order_by(estimates.c.date.desc())
        .limit(1)
        .correlate_except(estimates)
        .lateral()
    )
    probes = measure.join(subject, sa.true()).join(present, sa.true())
    probes = probes.join(tier, sa.true()).join(in_group, sa.true())
    curves = sa.select(last).select_from(probes.join(last, sa.true()))
    updated = curves.where(_is_updated(last, selection)).subquery()
    return _points(updated, selection)


def series(connection: sa.Connection, selection: Selection, limit: int) -> Sequence[sa.Row[Any]]:
    """Up to `limit` points, gathered into arrays of dates, values and flags per series."""
    unordered = _points(_curves(selection).subquery(), selection).order_by(None)
    points = unordered.limit(limit).subquery()
    key = points.c["measure", "subject", "tier", "horizon"]
    arrays = {"dates": points.c.date, "values": points.c.value, "flags": points.c.flags}
    query = sa.select(
        points.c.subject.label("institution"),
        points.c.measure,
        sa.func.nullif(points.c.tier, "").label("tier"),
        points.c.horizon,
        *(
            sa.func.array_agg(aggregate_order_by(column, points.c.date)).label(name)
            for name, column in arrays.items()
        ),
    )
    return connection.execute(query.group_by(*key).order_by(*key)).all()


def monthly_means(connection: sa.Connection, selection: Selection) -> Sequence[Any]:
    """(kind, date, value) for each kind and month, dated at the month's last value."""
    points = _points(_curves(selection).subquery(), selection).order_by(None).subquery()
    month = sa.func.date_trunc("month", sa.cast(points.c.date, sa.DateTime))
    query = sa.select(
        institutions.c.kind,
        sa.func.max(points.c.date).label("date"),
        # A sum's last digits depend on its order, which a restore or as_of would change.
        sa.func.avg(aggregate_order_by(points.c.value, points.c.value)).label("value"),
    ).join_from(points, institutions, institutions.c.id == points.c.subject)
    return connection.execute(query.group_by("kind", month).order_by("kind", "date")).all()


def frame(connection: sa.Connection, selection: Selection) -> pd.DataFrame:
    """Points as a frame: measure, subject, tier, date, horizon, value, flags (joined by ";")."""
    if selection.subjects is None:
        return read_frame(connection, _frame_columns(_curves(selection), selection))
    query = _frame_of_subjects(_shape(selection))
    return read_frame(connection, query, {"subjects": list(selection.subjects)})


def own_points(connection: sa.Connection, selection: Selection, across: str) -> pa.Table:
    """(`across`, date, value, flags), in no order, of a measure that no peer group bears on."""
    query = _own_points(_shape(selection), across)
    return read_table(connection, query, {"subjects": list(selection.subjects or ())})


@lru_cache(maxsize=64)
def _own_points(selection: Selection, across: str) -> sa.Select[Any]:
    own = (estimates.c.subject == sa.any_(_SUBJECTS), estimates.c.peer_group == "")
    points = _points(_curves(selection).where(*own).subquery(), selection).order_by(None)
    wanted = points.selected_columns[across, "date", "value", "flags"]
    return points.with_only_columns(*wanted, maintain_column_froms=True)


def _shape(selection: Selection) -> Selection:
    """All but the subjects, as a key to a statement that was built for another bank.

    For one bank's few rows, building the statement costs more than running it.
    """
    measures, horizons = tuple(selection.measures), tuple(selection.horizons)
    return replace(selection, subjects=None, measures=measures, horizons=horizons)


@lru_cache(maxsize=64)
def _frame_of_subjects(selection: Selection) -> sa.Select[Any]:
    listed = sa.bindparam("subjects", type_=sa.Text, expanding=True)
    return _frame_columns(_curves(selection).where(estimates.c.subject.in_(listed)), selection)


def _frame_columns(curves: sa.Select[Any], selection: Selection) -> sa.Select[Any]:
    points = _points(curves.subquery(), selection)
    wanted = points.selected_columns[
        "measure", "subject", "tier", "date", "horizon", "value", "flags"
    ]
    return points.with_only_columns(*wanted, maintain_column_froms=True)


def _in_time(selection: Selection) -> Condition:
    """Dates, vintage and horizons: everything but which series."""
    conditions = [
        known(estimates, selection.as_of),
        within(estimates.c.date, selection.start, selection.end),
    ]
    if selection.horizons:
        conditions.append(estimates.c.horizons.overlap(_rounded(selection.horizons)))
    return sa.and_(*conditions)


def _is_updated(curves: sa.FromClause, selection: Selection) -> Condition:
    if selection.updated_after is None:
        return sa.true()
    later = fits.c.known_at > selection.updated_after
    # The date adds nothing to the meaning, but lets the index pass over the untouched history.
    earliest = sa.select(sa.func.min(fits.c.first_date)).where(later).scalar_subquery()
    return sa.and_(
        curves.c.fit_id.in_(sa.select(fits.c.id).where(later)), curves.c.date >= earliest
    )


def _curves(selection: Selection) -> sa.Select[Any]:
    query = sa.select(estimates).where(
        estimates.c.measure.in_(selection.measures),
        sa.or_(
            estimates.c.peer_group.in_(["", selection.peer_group]),
            estimates.c.peer_group == estimates.c.subject,
        ),
        _in_time(selection),
        _is_updated(estimates, selection),
    )
    if selection.subjects is not None:
        query = query.where(estimates.c.subject.in_(selection.subjects))
    return query if selection.tier is None else query.where(estimates.c.tier == selection.tier)


def _points(curves: sa.Subquery, selection: Selection) -> sa.Select[Any]:
    """One row per horizon of each curve, in key order."""
    horizons = _rounded(selection.horizons)
    source: sa.FromClause = curves
    place: sa.ColumnElement[int]
    if len(horizons) == 1:
        place = sa.func.array_position(curves.c.horizons, horizons[0], type_=sa.Integer)
    else:
        subscripts = sa.func.generate_subscripts(curves.c.points, 1)
        places = subscripts.table_valued(sa.column("place", sa.Integer)).render_derived("places")
        source, place = curves.join(places, sa.true()), places.c.place
    query = sa.select(
        *curves.c[*_KEY],
        place.label("place"),
        curves.c.horizons[place].label("horizon"),
        curves.c.points[place].label("value"),
        sa.func.coalesce(curves.c.flags[place], "").label("flags"),
        curves.c.fit_id,
    ).select_from(source)
    if len(horizons) > 1:
        query = query.where(curves.c.horizons[place].in_(horizons))
    query = as_estimates.included(query, selection.measures, selection.peer_group, selection.as_of)
    return query.order_by(*curves.c[*_KEY], place)


def _rounded(horizons: Sequence[float]) -> list[float]:
    return sorted({round(float(years), HORIZON_DECIMALS) for years in horizons})
