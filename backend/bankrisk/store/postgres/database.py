"""Opening the database: embedded or external, and migrated to this release."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
import sqlalchemy as sa
from psycopg.conninfo import conninfo_to_dict

from bankrisk.config import Config
from bankrisk.errors import DatabaseError, one_line
from bankrisk.store.postgres import migrate, requirements

# Compiling a plan takes longer than our queries do; the memory keeps bulk comparisons off disk.
# Bulk reads parse the server's text, so its defaults must not change a date or drop a digit.
# With the keepalives, each end notices within a minute that the other's machine has vanished, and
# a dead worker's locks are released.
_SESSION_SETTINGS = """
    SET jit = off; SET work_mem = '64MB'; SET timezone = 'UTC';
    SET datestyle = ISO; SET intervalstyle = postgres; SET extra_float_digits = 1;
    SET default_transaction_isolation = 'read committed';
    SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3
"""
_UNLESS_IN_THE_URL = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
}
_DRIVER = "postgresql+psycopg"


@contextmanager
def open_database(config: Config, *, demo: bool = False) -> Iterator[sa.Engine]:
    """The configured database. The demo's is always embedded, and apart from real data."""
    if config.database_url and not demo:
        url = _external_url(config.database_url.get_secret_value())
        if config.database_password:
            url = url.set(password=config.database_password.get_secret_value())
        _check(url)
        with connect(url) as engine:
            yield engine
        return
    try:
        from bankrisk.store.postgres.embedded import EmbeddedPostgres
    except ModuleNotFoundError as error:
        if error.name not in ("fcntl", "pwd"):
            raise
        raise DatabaseError(
            "The embedded database, which the demo uses too, does not run on Windows. "
            "Run bankrisk in WSL, or set BANKRISK_DATABASE_URL."
        ) from None

    server = EmbeddedPostgres(config.home / ("demo" if demo else "database"), config.postgres_user)
    with server.running(revive=True) as url, connect(url) as engine:
        yield engine


@contextmanager
def connect(url: sa.URL) -> Iterator[sa.Engine]:
    """An engine on a database that is brought up to date first."""
    engine = sa.create_engine(
        url, pool_pre_ping=True, pool_size=10, max_overflow=20, connect_args=parameters(url)
    )
    sa.event.listen(engine, "connect", _configure_session)
    try:
        migrate.upgrade(engine)
        yield engine
    finally:
        engine.dispose()


def parameters(url: sa.URL) -> dict[str, Any]:
    """What libpq is given for every connection, be it the engine's or the queue's."""
    _, given = url.get_dialect()().create_connect_args(url)
    return _UNLESS_IN_THE_URL | dict(given) | {"client_encoding": "UTF8"}


async def configure_async_session(connection: psycopg.AsyncConnection[Any]) -> None:
    await connection.execute(_SESSION_SETTINGS)
    await connection.commit()


def _configure_session(driver_connection: sa.engine.interfaces.DBAPIConnection, _: object) -> None:
    driver_connection.cursor().execute(_SESSION_SETTINGS)
    driver_connection.commit()


def _check(url: sa.URL) -> None:
    # Any other parameter may be a secret.
    place = {key: url.query[key] for key in ("host", "port", "dbname") if key in url.query}
    name = str(url.set(drivername="postgresql", query=place))
    try:
        given: dict[str, Any] = parameters(url) | {"autocommit": True, "prepare_threshold": None}
        requirements.check(lambda: psycopg.connect(**given), name)
    except (psycopg.Error, sa.exc.ArgumentError) as error:
        raise DatabaseError(f"Cannot reach the database at {name}: {one_line(error)}") from error


def _external_url(text: str) -> sa.URL:
    url = None
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        # Only libpq reads its own way to list hosts: first:5432,second:5432.
        with suppress(psycopg.Error):
            given = {key: str(value) for key, value in conninfo_to_dict(text).items()}
            if "," in given.get("host", "") and given.get("port", "").replace(",", "").isdecimal():
                url = sa.URL.create(_DRIVER, query=given)
    if (
        url is None
        or url.get_backend_name() not in ("postgres", "postgresql")
        or "@" in str(url.host or url.query.get("host"))[1:]
    ):
        raise DatabaseError(
            "BANKRISK_DATABASE_URL must look like postgresql://user:password@host:5432/database, "
            "with an @ in the password written as %40."
        )
    return url.set(drivername=_DRIVER)
