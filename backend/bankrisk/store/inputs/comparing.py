"""Stored inputs to set beside those of a file that is being imported."""

from collections.abc import Sequence

import pandas as pd
import sqlalchemy as sa

from bankrisk.store.vintages import known


def nearest(
    connection: sa.Connection, table: sa.Table, column: str, points: pd.DataFrame, days: int
) -> pd.DataFrame:
    """For each point (some keys and a date), the `stored` value and the day it is `stored_on`.

    That is the latest up to the point's date, or else the first after it, at most `days` away.
    """
    keys = [name for name in points if name in table.info["keys"] and name != "date"]
    lists = {name: points[name].tolist() for name in keys} | {
        "date": points["date"].dt.date.tolist()
    }
    arrays = (
        sa.cast(
            sa.literal(values, sa.ARRAY(_plain(table.c[name]))), sa.ARRAY(_plain(table.c[name]))
        )
        for name, values in lists.items()
    )
    point = sa.func.unnest(*arrays).table_valued(*lists, with_ordinality="n").render_derived()
    same = sa.select(table.c[column].label("value"), table.c.date).where(
        known(table), table.c[column].is_not(None), *(table.c[n] == point.c[n] for n in keys)
    )
    reach = sa.literal(days)
    before = same.where(table.c.date.between(point.c.date - reach, point.c.date))
    earlier = before.order_by(table.c.date.desc()).limit(1).lateral()
    after = same.where(table.c.date.between(point.c.date, point.c.date + reach))
    later = after.order_by(table.c.date).limit(1).lateral()
    query = sa.select(*(sa.func.coalesce(earlier.c[n], later.c[n]) for n in ("value", "date")))
    joined = point.outerjoin(earlier, sa.true()).outerjoin(later, sa.true())
    rows = connection.execute(query.select_from(joined).order_by(point.c.n)).all()
    found = pd.DataFrame(rows, points.index, ["stored", "stored_on"])
    return points.assign(
        stored=found["stored"].astype(float), stored_on=pd.to_datetime(found["stored_on"])
    )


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
    query = sa.select(*table.c[*keys], table.c[column], value.scalar_subquery()).where(
        table.c[keys[0]].in_(subjects),
        table.c.date.between(*span),
        table.c.superseded_by == import_id,
    )
    rows = pd.DataFrame(connection.execute(query.limit(most)), columns=[*keys, "stored", "value"])
    return rows.astype({"stored": float, "value": float})


def _plain(column: sa.ColumnElement[object]) -> sa.types.TypeEngine[object]:
    """An array's type takes no collation."""
    return sa.Text() if isinstance(column.type, sa.Text) else column.type  # type: ignore[return-value]
