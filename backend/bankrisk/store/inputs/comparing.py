"""Stored inputs to set beside those of a file that is being imported."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import pandas as pd
import sqlalchemy as sa

from bankrisk.store.postgres.bulk import read_frame
from bankrisk.store.vintages import known

# No name holds a control character.
_BETWEEN = "\x1f"


def nearest(
    connection: sa.Connection, table: sa.Table, column: str, points: pd.DataFrame, days: int
) -> pd.DataFrame:
    """For each point (some keys and a date), the `stored` value and the day it is `stored_on`.

    That is the latest up to the point's date, or else the first after it, at most `days` away.
    """
    keys = [name for name in points if name in table.info["keys"] and name != "date"]
    lists = {name: points[name].tolist() for name in keys}
    lists["date"] = points["date"].to_numpy("datetime64[D]").tolist()
    # One text travels faster than a list.
    texts = {f"{name}_list": _BETWEEN.join(map(str, cells)) for name, cells in lists.items()}
    rows = read_frame(connection, _nearest(table, column, tuple(keys), days), texts)
    return points.assign(stored=rows["value"].to_numpy(), stored_on=rows["date"].to_numpy())


@cache
def _nearest(table: sa.Table, column: str, keys: tuple[str, ...], days: int) -> sa.Select[Any]:
    arrays = (_array(table.c[name]) for name in (*keys, "date"))
    point = (
        sa.func.unnest(*arrays).table_valued(*keys, "date", with_ordinality="n").render_derived()
    )
    same = sa.select(table.c[column].label("value"), table.c.date).where(
        known(table), table.c[column].is_not(None), *(table.c[n] == point.c[n] for n in keys)
    )
    reach = sa.literal(days)
    before = same.where(table.c.date.between(point.c.date - reach, point.c.date))
    earlier = before.order_by(table.c.date.desc()).limit(1).lateral()
    after = same.where(table.c.date.between(point.c.date, point.c.date + reach))
    later = after.order_by(table.c.date).limit(1).lateral()
    found = (sa.func.coalesce(earlier.c[n], later.c[n]).label(n) for n in ("value", "date"))
    joined = point.outerjoin(earlier, sa.true()).outerjoin(later, sa.true())
    return sa.select(*found).select_from(joined).order_by(point.c.n)


def corrections(
    connection: sa.Connection,
    table: sa.Table,
    column: str,
    subjects: Sequence[str],
    span: tuple[object, object],
    import_id: int,
    most: int,
) -> pd.DataFrame:
    """The keys of some rows that an import has corrected, with the `stored` and the new `value`."""
    keys, new = table.info["keys"], table.alias()
    value = sa.select(new.c[column]).where(
        new.c.superseded_by.is_(None), *(new.c[name] == table.c[name] for name in keys)
    )
    query = sa.select(
        *table.c[*keys], table.c[column].label("stored"), value.scalar_subquery().label("value")
    ).where(
        table.c[keys[0]].in_(subjects),
        table.c.date.between(*span),
        table.c.superseded_by == import_id,
    )
    return read_frame(connection, query.limit(most))


def _array(column: sa.ColumnElement[Any]) -> sa.ColumnElement[Any]:
    """An empty text stays one cell: the market's series have an empty institution."""
    texts = sa.func.regexp_split_to_array(sa.bindparam(f"{column.name}_list"), _BETWEEN)
    # An array's type takes no collation.
    kind = sa.Text() if isinstance(column.type, sa.Text) else column.type
    return sa.cast(texts, sa.ARRAY(kind))
