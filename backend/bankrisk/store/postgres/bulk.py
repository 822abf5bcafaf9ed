"""Moving whole tables between Arrow or pandas and Postgres."""

import io
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

import pandas as pd
import psycopg
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import sqlalchemy as sa
from psycopg import sql

_ROWS_PER_CHUNK = 100_000
# Control characters, which no stored name or id may hold.
_BETWEEN, _NULL = "\x1f", "\x1e"
# Below this, calling Arrow takes longer than splitting the text in Python.
_SHORT_TEXT = 2_000
_CSV = pyarrow.csv.WriteOptions(include_header=False)


def driver_connection(connection: sa.Connection) -> psycopg.Connection[Any]:
    """The psycopg connection underneath, inside the same transaction."""
    driver = connection.connection.driver_connection
    assert isinstance(driver, psycopg.Connection)
    return driver


def copy_rows(connection: sa.Connection, table_name: str, rows: pa.Table) -> None:
    """COPY the rows in. Arrow quotes text and leaves nulls bare, as Postgres expects."""
    statement = sql.SQL("COPY {} ({}) FROM STDIN (FORMAT csv)").format(
        sql.Identifier(table_name), sql.SQL(", ").join(map(sql.Identifier, rows.column_names))
    )
    with driver_connection(connection).cursor() as cursor, cursor.copy(statement) as copy:
        for batch in rows.to_batches(_ROWS_PER_CHUNK):
            buffer = io.BytesIO()
            pyarrow.csv.write_csv(batch, buffer, _CSV)
            copy.write(buffer.getvalue())


def each_text(items: Sequence[str] | sa.BindParameter[Any], name: str) -> sa.TableValuedAlias:
    """A table with one row, and one column `value`, for each distinct item."""
    if not isinstance(items, sa.BindParameter):
        items = sa.literal(list(dict.fromkeys(items)), sa.ARRAY(sa.Text))
    return sa.func.unnest(items).table_valued(sa.column("value", sa.Text)).render_derived(name)


def arrow_type(column_type: sa.types.TypeEngine[Any]) -> pa.DataType:
    for kind, arrow in (
        (sa.Date, pa.date32()),
        (sa.Float, pa.float64()),
        (sa.Integer, pa.int64()),
        (sa.Boolean, pa.bool_()),
    ):
        if isinstance(column_type, kind):
            return arrow
    return pa.string()


def read_frame(
    connection: sa.Connection, query: sa.Select[Any], parameters: Mapping[str, Any] | None = None
) -> pd.DataFrame:
    """A query's scalar columns as a frame, typed even when it is empty; dates are datetime64."""
    return as_frame(read_table(connection, query, parameters))


def read_table(
    connection: sa.Connection, query: sa.Select[Any], parameters: Mapping[str, Any] | None = None
) -> pa.Table:
    """The same in Arrow, for a daily update's few rows: pandas' overhead would be most of it."""
    aggregated, schema = _as_texts(query)
    texts = connection.execute(aggregated, parameters).one()
    return pa.Table.from_arrays(list(map(_split, texts, schema.types)), schema=schema)


def as_frame(table: pa.Table) -> pd.DataFrame:
    return table.to_pandas(date_as_object=False)


@lru_cache(maxsize=64)
def _as_texts(query: sa.Select[Any]) -> tuple[sa.Select[Any], pa.Schema]:
    """Each column travels as one text that Arrow splits: three times as fast as an object per
    cell, and other fits run meanwhile."""
    columns = query.subquery().columns
    texts = (sa.func.array_to_string(sa.func.array_agg(c), _BETWEEN, _NULL) for c in columns)
    types = {name: arrow_type(column.type) for name, column in query.selected_columns.items()}
    return sa.select(*texts), pa.schema(types)


def _split(text: str | None, kind: pa.DataType) -> pa.Array:
    if text is None:
        return pa.array([], kind)
    if len(text) < _SHORT_TEXT:
        cells = pa.array([None if c == _NULL else c for c in text.split(_BETWEEN)], pa.string())
    else:
        cells = pc.split_pattern(pa.array([text]), _BETWEEN).flatten()
        cells = pc.if_else(pc.equal(cells, _NULL), None, cells) if _NULL in text else cells
    if kind == pa.bool_():
        return pc.equal(cells, "t")
    return cells if kind == pa.string() else cells.cast(kind)


def reclaim_space(engine: sa.Engine, tables: Sequence[sa.Table]) -> None:
    """For tables that every job rewrites: a command's own server stops before autovacuum wakes."""
    names = ", ".join(f'"{table.name}"' for table in tables)
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        # Truncating would wait for a lock, to give back space that the next job takes again.
        connection.execute(sa.text(f"VACUUM (SKIP_LOCKED, TRUNCATE false) {names}"))


def refresh_statistics(connection: sa.Connection, table: sa.Table) -> None:
    """The embedded server often stops before autovacuum would get to a freshly filled table."""
    keys = ", ".join(f'"{name}"' for name in [*table.info["keys"], "superseded_by"])
    connection.execute(sa.text(f'ANALYZE (SKIP_LOCKED) "{table.name}" ({keys})'))
