"""The last few values of many institutions, by index probes: the cost ignores history's length."""

from collections.abc import Mapping, Sequence
from datetime import date
from functools import cache
from typing import Any

import pyarrow as pa
import sqlalchemy as sa

from bankrisk.store.postgres.bulk import read_table
from bankrisk.store.tables.results import estimates
from bankrisk.store.vintages import known

_MEASURE = estimates.c.measure == sa.bindparam("measure")
_first = sa.select(sa.func.min(estimates.c.subject).label("subject")).where(_MEASURE)
_seen = _first.cte("seen", recursive=True)
_next = _first.where(estimates.c.subject > _seen.c.subject).scalar_subquery()
_seen = _seen.union_all(sa.select(_next).where(_seen.c.subject.is_not(None)))
_SUBJECTS = sa.select(sa.func.array_agg(_seen.c.subject)).where(_seen.c.subject.is_not(None))


def subjects_ever_with(connection: sa.Connection, measure: str) -> set[str]:
    """At one probe for each that has it, rather than one for each of the thousands that do not."""
    return set(connection.scalar(_SUBJECTS, {"measure": measure}) or ())


def last_points(
    connection: sa.Connection,
    series: tuple[str, str, float | None],
    subjects: Sequence[str],
    dates: tuple[date | None, date | None],
    count: int,
) -> pa.Table:
    """(subject, date, value, flags): each one's last `count` of a measure, tier and horizon."""
    first, last = dates
    return _probe(connection, series, dict.fromkeys(subjects, last or date.max), first, count)


def last_date(
    connection: sa.Connection, series: tuple[str, str, float | None], ends: Mapping[str, date]
) -> date | None:
    """The latest of any subject, each up to an end of its own."""
    return max(_probe(connection, series, ends, None, 1)["date"].to_pylist(), default=None)


def _probe(
    connection: sa.Connection,
    series: tuple[str, str, float | None],
    ends: Mapping[str, date],
    first: date | None,
    count: int,
) -> pa.Table:
    measure, tier, horizon = series
    given = {"measure": measure, "tier": tier, "first": first or date.min, "count": count}
    each = {"subjects": list(ends), "ends": list(ends.values())}
    return read_table(connection, _last_points(horizon), given | each)


@cache
def _last_points(horizon: float | None) -> sa.Select[Any]:
    lists = (
        sa.bindparam("subjects", type_=sa.ARRAY(sa.Text)),
        sa.bindparam("ends", type_=sa.ARRAY(sa.Date)),
    )
    each = sa.func.unnest(*lists).table_valued("subject", "until").render_derived("each")
    place: Any = sa.literal(1)
    if horizon:
        place = sa.func.array_position(estimates.c.horizons, float(horizon), type_=sa.Integer)
    last = (
        sa.select(
            *estimates.c["subject", "date"],
            estimates.c.points[place].label("value"),
            sa.func.coalesce(estimates.c.flags[place], "").label("flags"),
        )
        .where(_MEASURE, estimates.c.subject == each.c.subject, estimates.c.peer_group == "")
        .where(estimates.c.tier == sa.bindparam("tier"), known(estimates), place.is_not(None))
        .where(estimates.c.date.between(sa.bindparam("first"), each.c.until))
        .order_by(estimates.c.date.desc())
        .limit(sa.bindparam("count"))
        .lateral()
    )
    return sa.select(last).select_from(each.join(last, sa.true()))
