"""Named values that belong to the whole database, such as a model's settings."""

from typing import Any

import sqlalchemy as sa
from sqlalchemy.dialects.postgresql import insert

from bankrisk.store.tables.reference import properties

SIMULATED = "simulated"

# Every fit reads its settings, so the statement is built once.
_VALUE = sa.select(properties.c.value).where(properties.c.name == sa.bindparam("name"))


def get(connection: sa.Connection, name: str, *, present: bool = False) -> Any:
    """With `present`, today's value even on a connection that is rewound."""
    return connection.scalar(_VALUE, {"name": name}, execution_options={"present": present})


def put(connection: sa.Connection, name: str, value: Any) -> None:
    row = insert(properties).values(name=name, value=value)
    connection.execute(row.on_conflict_do_update(index_elements=["name"], set_={"value": value}))


def is_simulated(connection: sa.Connection) -> bool:
    """Whether this is the demo's database."""
    return bool(get(connection, SIMULATED, present=True))
