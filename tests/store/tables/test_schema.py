import procrastinate
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from bankrisk.discovery import modules_of
from bankrisk.errors import DatabaseError
from bankrisk.store.postgres import migrate
from bankrisk.store.postgres.bulk import driver_connection
from bankrisk.store.tables.base import metadata

QUEUE_OBJECTS = """
    SELECT pg_get_functiondef(oid) FROM pg_proc WHERE proname LIKE 'procrastinate%'
    UNION SELECT enumtypid::regtype || ' ' || enumlabel FROM pg_enum
    UNION SELECT table_name || '.' || column_name || ' ' || data_type
    FROM information_schema.columns WHERE table_name LIKE 'procrastinate%'
"""
REFUSE_ALTER_TYPE = """
    CREATE FUNCTION refuse() RETURNS event_trigger LANGUAGE plpgsql
    AS $$ BEGIN RAISE 'ALTER TYPE'; END $$;
    CREATE EVENT TRIGGER refuse ON ddl_command_start WHEN TAG IN ('ALTER TYPE')
    EXECUTE FUNCTION refuse()
"""


def test_the_migrations_build_the_tables_that_the_code_declares(engine):
    modules_of("bankrisk.store.tables")

    def ours(name, kind, parents):
        return not (kind == "table" and name.startswith("procrastinate"))

    with engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"include_name": ours})
        assert compare_metadata(context, metadata) == []


def test_the_queue_has_the_schema_that_the_installed_procrastinate_expects(engine, databases):
    def objects(connection):
        return {" ".join(text.split()) for text in connection.scalars(sa.text(QUEUE_OBJECTS))}

    with databases.fresh_url("template0") as url, engine.connect() as migrated:
        with sa.create_engine(url, poolclass=sa.NullPool).connect() as empty:
            driver_connection(empty).execute(procrastinate.schema.SchemaManager.get_schema())
            expected = objects(empty)
        assert expected <= objects(migrated)


def test_a_database_from_a_later_release_is_refused(engine):
    with engine.begin() as connection:
        connection.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(DatabaseError, match=r"schema 9999.*Upgrade bankrisk"):
        migrate.upgrade(engine)


def test_no_migration_adds_to_an_enum_which_older_servers_could_not_then_use(databases):
    with (
        databases.fresh_url("template0") as url,
        sa.create_engine(url, poolclass=sa.NullPool).connect() as connection,
    ):
        connection.execute(sa.text(REFUSE_ALTER_TYPE))
        migrate.apply(connection, "head")
        assert migrate.revision_of(connection)
