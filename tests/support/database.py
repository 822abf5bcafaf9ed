"""A real Postgres: one server for the run, and a freshly migrated database for each test."""

import itertools
from contextlib import contextmanager

import pytest
import sqlalchemy as sa

from bankrisk.store.postgres.database import connect
from bankrisk.store.postgres.embedded import EmbeddedPostgres


class Databases:
    def __init__(self, url):
        self._url = url
        self._admin = sa.create_engine(url, isolation_level="AUTOCOMMIT", poolclass=sa.NullPool)
        self._numbers = itertools.count()
        careless = ("fsync", "synchronous_commit", "full_page_writes")
        self._run(*(f"ALTER SYSTEM SET {name} = off" for name in careless))
        self._run("SELECT pg_reload_conf()")
        self._run("CREATE DATABASE migrated")
        with connect(url.set(database="migrated")):
            pass

    @contextmanager
    def fresh_url(self, template="migrated"):
        name = f"test_{next(self._numbers)}"
        self._run(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY FILE_COPY")
        try:
            yield self._url.set(database=name)
        finally:
            self._run(f"DROP DATABASE {name} WITH (FORCE)")

    @contextmanager
    def fresh_engine(self):
        with self.fresh_url() as url, connect(url) as engine:
            yield engine

    def _run(self, *statements):
        with self._admin.connect() as connection:
            for statement in statements:
                connection.execute(sa.text(statement))


@pytest.fixture(scope="session")
def databases(tmp_path_factory):
    with EmbeddedPostgres(tmp_path_factory.mktemp("postgres")).running() as url:
        yield Databases(url)


@pytest.fixture
def engine(databases):
    with databases.fresh_engine() as engine:
        yield engine
