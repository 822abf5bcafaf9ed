"""What the tables share."""

from typing import Any

import sqlalchemy as sa

metadata = sa.MetaData()

# Byte order keeps keys fast to compare, and pages in the same order on every server.
Key = sa.Text(collation="C")
Timestamp = sa.DateTime(timezone=True)


def id_column() -> sa.Column[int]:
    return sa.Column("id", sa.Integer, sa.Identity(), primary_key=True)


def key_column(name: str, *constraints: Any, **options: Any) -> sa.Column[str]:
    return sa.Column(name, Key, *constraints, nullable=False, **options)


def vintaged_table(
    name: str, writer: str, keys: list[sa.Column[Any]], values: list[sa.Column[Any]]
) -> sa.Table:
    """A table whose rows are superseded, never changed or deleted.

    `writer` (import_id or fit_id) names what wrote a row, and `superseded_by` what replaced it.
    One index serves every query and allows one current row per key. There is no foreign key:
    the check would run for each of millions of rows, and a writer outlives its rows.
    """
    key_names = [column.name for column in keys]
    return sa.Table(
        name,
        metadata,
        *keys,
        *values,
        sa.Column(writer, sa.Integer, nullable=False),
        sa.Column("superseded_by", sa.Integer),
        sa.Index(
            f"{name}_key",
            *key_names,
            "superseded_by",
            unique=True,
            postgresql_nulls_not_distinct=True,
        ),
        info={"keys": key_names, "values": [column.name for column in values], "writer": writer},
    )
