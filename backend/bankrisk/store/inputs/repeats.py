"""Values that a file only repeated. They are not stored twice, yet the file vouches for them."""

from collections.abc import Sequence

import sqlalchemy as sa

from bankrisk.store.tables.inputs import repeats


def note(
    connection: sa.Connection,
    table: sa.Table,
    import_id: int,
    staged: sa.Table,
    current: sa.ColumnElement[bool],
) -> None:
    """Once the file's rows, which are `staged`, have been written. `current` is their scope."""
    same_key = sa.and_(*(table.c[name] == staged.c[name] for name in table.info["keys"]))
    by_series = (
        sa.select(sa.literal(import_id), sa.literal(table.name), _series(table))
        .add_columns(sa.func.min(staged.c.date), sa.func.max(staged.c.date))
        .add_columns(sa.func.array_agg(table.c.date).filter(staged.c.date.is_(None)))
        .outerjoin_from(table, staged, same_key)
        .where(current, table.c.import_id != import_id)
        .group_by(*_series_keys(table))
        .having(sa.func.count(staged.c.date) > 0)
    )
    connection.execute(repeats.insert().from_select(list(repeats.c), by_series))


def vouching(table: sa.Table) -> sa.ColumnElement[bool]:
    """Joins a row to the files that repeated it while it was in force."""
    return sa.and_(
        repeats.c.table_name == table.name,
        repeats.c.series == _series(table),
        table.c.date.between(repeats.c.first_date, repeats.c.last_date),
        sa.func.array_position(repeats.c.lacked, table.c.date).is_(None),
        table.c.import_id < repeats.c.import_id,
        sa.or_(table.c.superseded_by.is_(None), table.c.superseded_by > repeats.c.import_id),
    )


def forget(connection: sa.Connection, table: sa.Table, sources: Sequence[str]) -> None:
    keys = [column.name for column in _series_keys(table)]
    if "source" in keys:
        theirs = repeats.c.series[keys.index("source")].astext.in_(sources)
        connection.execute(repeats.delete().where(repeats.c.table_name == table.name, theirs))


def noted_after(connection: sa.Connection, import_id: int) -> set[int]:
    later = sa.select(repeats.c.import_id).where(repeats.c.import_id > import_id)
    return set(connection.scalars(later.distinct()))


def _series_keys(table: sa.Table) -> list[sa.Column[object]]:
    return [table.c[name] for name in table.info["keys"] if name != "date"]


def _series(table: sa.Table) -> sa.ColumnElement[object]:
    return sa.func.jsonb_build_array(*_series_keys(table))
