"""What an external database must offer, checked before the first statement that needs it."""

import logging
from collections.abc import Callable
from typing import Any

import psycopg
from psycopg.rows import namedtuple_row

from bankrisk.errors import DatabaseError

log = logging.getLogger(__name__)

_OLDEST_SERVER = 15
_FACTS = """
    SELECT current_setting('server_encoding') AS encoding, pg_backend_pid() AS backend,
        quote_ident(current_user) AS who, quote_ident(current_database()) AS database,
        quote_ident(current_schema()) AS schema, current_setting('search_path') AS search_path,
        has_schema_privilege(current_schema(), 'CREATE') AS may_create,
        has_database_privilege(current_database(), 'TEMP') AS may_use_temp,
        to_regclass('alembic_version') IS NULL AS is_new
"""

Connect = Callable[[], psycopg.Connection[Any]]


def check(connect: Connect, name: str) -> None:
    """`connect` opens a plain connection in autocommit, and `name` is the database's in errors."""
    with connect() as connection:
        if (version := connection.info.server_version // 10_000) < _OLDEST_SERVER:
            raise DatabaseError(f"{name} is PostgreSQL {version}; 15 or later is needed.")
        facts: Any = connection.cursor(row_factory=namedtuple_row).execute(_FACTS).fetchone()
        # A pooler makes up the process id that it tells a client on connecting.
        if facts.backend != connection.info.backend_pid and _shares_sessions(connection, connect):
            raise DatabaseError(
                f"{name} is behind a pooler in transaction or statement mode, which loses a "
                "session's settings. Connect directly, or set PgBouncer's pool_mode = session."
            )
    if facts.encoding != "UTF8":
        trouble = (
            f"{name} has the encoding {facts.encoding}, which cannot hold every bank's name. "
            "Use a database created with ENCODING 'UTF8'."
        )
        if facts.is_new:
            raise DatabaseError(trouble)
        # Data that is stored already has to stay within reach of `backup`.
        log.warning("%s A backup moves the data there.", trouble)
    if facts.schema is None:
        raise DatabaseError(
            f"{name} has no schema that {facts.who} may use in the search_path "
            f"{facts.search_path}. Create it, and GRANT USAGE, CREATE on it."
        )
    if facts.is_new and not facts.may_create:
        raise DatabaseError(
            f"{facts.who} may not create tables in {name}. "
            f"Run: GRANT CREATE ON SCHEMA {facts.schema} TO {facts.who}"
        )
    if not facts.may_use_temp:
        raise DatabaseError(
            f"{facts.who} may not create temporary tables in {name}, which imports and fits need. "
            f"Run: GRANT TEMP ON DATABASE {facts.database} TO {facts.who}"
        )


def _shares_sessions(first: psycopg.Connection[Any], connect: Connect) -> bool:
    """Whether a client changes its server process, or two clients meet in one."""

    def backends(connection: psycopg.Connection[Any]) -> set[Any]:
        return {connection.execute("SELECT pg_backend_pid()").fetchone() for _ in range(2)}

    with connect() as second:
        before, others, after = backends(first), backends(second), backends(first)
    return len(before | after) > 1 or len(others) > 1 or before == others
