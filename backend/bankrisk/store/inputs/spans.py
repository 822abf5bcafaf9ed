"""Which dates of an input changed, and whether that only carried its history on."""

from datetime import date
from typing import Any

import pandas as pd
import sqlalchemy as sa

from bankrisk.store import vintages
from bankrisk.store.changes import LATE_BY, Change, merged

# By the values of `_history_columns`.
Ends = dict[tuple[str, ...], date]
Spans = dict[tuple[str, ...], tuple[date, date]]


def of_frame(table: sa.Table, frame: pd.DataFrame) -> Spans:
    names = _history_columns(table)
    days, groups = frame["date"].to_numpy("datetime64[D]"), frame.groupby(names, observed=True)
    return {
        key if len(names) > 1 else (key,): (days[rows].min().item(), days[rows].max().item())
        for key, rows in groups.indices.items()
    }


def of_rows(connection: sa.Connection, table: sa.Table, rows: vintages.Condition) -> Spans:
    columns = table.c[*_history_columns(table)]
    query = sa.select(*columns, sa.func.min(table.c.date), sa.func.max(table.c.date))
    found = connection.execute(query.where(rows).group_by(*columns))
    return {tuple(key): (first, last) for *key, first, last in found}


def stored_ends(connection: sa.Connection, table: sa.Table, spans: Spans) -> Ends:
    """The last stored date of those histories which reach their span, at an index probe each."""
    names = _history_columns(table)
    arrays: list[Any] = [
        sa.literal(list(values), sa.ARRAY(sa.Text)) for values in zip(*spans, strict=True)
    ]
    arrays.append(sa.literal([first for first, _ in spans.values()], sa.ARRAY(sa.Date)))
    each = sa.func.unnest(*arrays).table_valued(*names, "since").render_derived("each")
    last = (
        sa.select(table.c.date)
        .where(*(table.c[name] == each.c[name] for name in names))
        .where(table.c.date >= each.c.since, vintages.known(table))
        .order_by(table.c.date.desc())
        .limit(1)
        .lateral()
    )
    query = sa.select(*each.c[*names], last.c.date).join_from(each, last, sa.true())
    return {tuple(key): end for *key, end in connection.execute(query)}


def as_changes(table: sa.Table, spans: Spans, ends: Ends | None = None) -> list[Change]:
    """With the `ends` from before the change, what lies after them counts as new days."""
    names, changes = _history_columns(table), []
    for key, (first, last) in spans.items():
        of = dict(zip(names, key, strict=True))
        is_appended = ends is not None and first > ends.get(key, date.min)
        voids_from = first + LATE_BY if is_appended else first
        subject = of.get("institution") or None
        changes.append(Change(table.name, subject, first, last, of.get("series"), voids_from))
    return merged(changes)


def _history_columns(table: sa.Table) -> list[str]:
    """What tells apart the histories that arrive on their own. Rival sources share one."""
    leading, *others = table.info["keys"]
    return [leading, *(name for name in others if name in ("series", "tier"))]
