"""One series of many banks, at a cost that follows the days asked for and not the history.

Each function takes a selection of one measure, one tier, at most one horizon, and named subjects.
Its `peer_group` is the stored one: empty unless a group's model made the measure.
"""

from collections.abc import Sequence
from datetime import date
from typing import Any

import pyarrow as pa
import sqlalchemy as sa

from bankrisk.store.inputs import as_estimates
from bankrisk.store.postgres.bulk import each_text, read_table
from bankrisk.store.results.estimate_reads import Selection
from bankrisk.store.results.estimate_writes import HORIZON_DECIMALS
from bankrisk.store.tables.results import estimates
from bankrisk.store.vintages import known, within


def spans(connection: sa.Connection, selection: Selection) -> Sequence[sa.Row[*tuple[Any, ...]]]:
    """(subject, first, last) of those that have a value, at two index probes each."""
    each = each_text(selection.subjects or (), "each")
    own = _points(selection, each.c.value)
    day = own.selected_columns.date
    first, last = (
        own.with_only_columns(day).order_by(order).limit(1).lateral() for order in (day, day.desc())
    )
    query = sa.select(
        each.c.value.label("subject"), first.c.date.label("first"), last.c.date.label("last")
    )
    return connection.execute(
        query.select_from(each.join(first, sa.true()).join(last, sa.true()))
    ).all()


def every_day(connection: sa.Connection, selection: Selection) -> pa.Table:
    """(subject, date, value), in no order."""
    listed = sa.literal(list(selection.subjects or ()), sa.ARRAY(sa.Text))
    return read_table(connection, _points(selection, sa.any_(listed)))


def on_days(
    connection: sa.Connection, selection: Selection, days: Sequence[date], carried_days: int
) -> pa.Table:
    """(subject, date, value) with each subject's last value up to each day, at one probe each."""
    each = each_text(selection.subjects or (), "each")
    listed = sa.func.unnest(sa.literal(list(days), sa.ARRAY(sa.Date)))
    day = listed.table_valued(sa.column("day", sa.Date)).render_derived("days").c.day
    own = _points(selection, each.c.value)
    quoted = own.selected_columns.date
    recent = own.where(quoted <= day, quoted >= day - sa.literal(carried_days, sa.Integer))
    last = recent.order_by(quoted.desc()).limit(1).lateral()
    probes = each.join(day.table, sa.true()).join(last, sa.true())
    query = sa.select(last.c.subject, day.label("date"), last.c.value).select_from(probes)
    return read_table(connection, query)


def _points(selection: Selection, subject: Any) -> sa.Select[*tuple[Any, ...]]:
    conditions = [
        estimates.c.measure == selection.measures[0],
        estimates.c.subject == subject,
        estimates.c.tier == selection.tier,
        estimates.c.peer_group == selection.peer_group,
        known(estimates, selection.as_of),
        within(estimates.c.date, selection.start, selection.end),
    ]
    place: Any = 1
    if selection.horizons:
        years = round(float(selection.horizons[0]), HORIZON_DECIMALS)
        place = sa.func.array_position(estimates.c.horizons, years, type_=sa.Integer)
        conditions.append(place.is_not(None))
    value = estimates.c.points[place].label("value")
    query = sa.select(estimates.c.subject, estimates.c.date, value)
    query = as_estimates.included(query, selection.measures, selection.peer_group, selection.as_of)
    return query.where(*conditions).correlate_except(estimates)
