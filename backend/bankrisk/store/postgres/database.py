"""Opening the database: embedded or external, and migrated to this release."""

from collections.abc import Iterator
from contextlib import contextmanager

import sqlalchemy as sa

from bankrisk.config import Config
from bankrisk.errors import DatabaseError
from bankrisk.store.postgres import migrate

# Compiling a plan takes longer than our queries do; the memory keeps bulk comparisons off disk.
# Bulk reads parse the server's text, so its defaults must not change a date or drop a digit.
# With the keepalives, each end notices within a minute that the other's machine has vanished, and
# a dead worker's locks are released.
_SESSION_SETTINGS = """
    SET jit = off; SET work_mem = '64MB'; SET timezone = 'UTC';
    SET datestyle = ISO; SET extra_float_digits = 1;
    SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3
"""
CONNECTION_OPTIONS = {
    "connect_timeout": 10,
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
}
_OLDEST_SERVER = (15,)


@contextmanager
def open_database(config: Config, *, demo: bool = False) -> Iterator[sa.Engine]:
    """The configured database. The demo's is always embedded, and apart from real data."""
    if config.database_url and not demo:
        with connect(_external_url(config.database_url.get_secret_value())) as engine:
            yield engine
        return
    from bankrisk.store.postgres.embedded import EmbeddedPostgres

    server = EmbeddedPostgres(config.home / ("demo" if demo else "database"), config.postgres_user)
    with server.running(revive=True) as url, connect(url) as engine:
        yield engine


@contextmanager
def connect(url: sa.URL) -> Iterator[sa.Engine]:
    """An engine on a database that is brought up to date first."""
    engine = sa.create_engine(
        url,
        pool_pre_ping=True,
        pool_size=10,
        max_overflow=20,
        connect_args=CONNECTION_OPTIONS,
    )
    sa.event.listen(engine, "connect", _configure_session)
    try:
        _check_server(engine)
        migrate.upgrade(engine)
        yield engine
    finally:
        engine.dispose()


def libpq_url(engine: sa.Engine) -> str:
    """The engine's address, password included, for clients that speak to Postgres directly."""
    return engine.url.set(drivername="postgresql").render_as_string(hide_password=False)


def _configure_session(driver_connection: sa.engine.interfaces.DBAPIConnection, _: object) -> None:
    driver_connection.cursor().execute(_SESSION_SETTINGS)
    driver_connection.commit()


def _check_server(engine: sa.Engine) -> None:
    try:
        with engine.connect() as connection:
            version = connection.dialect.server_version_info or ()
    except sa.exc.OperationalError as error:
        cause = " ".join(str(error.orig).split())
        raise DatabaseError(f"Cannot reach the database at {engine.url}: {cause}") from error
    if version < _OLDEST_SERVER:
        raise DatabaseError(f"{engine.url} is PostgreSQL {version[0]}; 15 or later is needed.")


def _external_url(text: str) -> sa.URL:
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgres", "postgresql"):
        raise DatabaseError(
            "BANKRISK_DATABASE_URL must look like postgresql://user:password@host:5432/database"
        )
    return url.set(drivername="postgresql+psycopg")
