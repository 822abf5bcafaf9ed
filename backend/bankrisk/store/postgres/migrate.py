"""Bringing a database up to this release's schema."""

import sqlalchemy as sa

from bankrisk.bundled import bundled_folder
from bankrisk.errors import DatabaseError
from bankrisk.store.postgres import locks
from bankrisk.store.tables import every_table

_DROP_THE_QUEUE = """
    SELECT format('DROP TABLE IF EXISTS %s CASCADE', oid::regclass) FROM pg_class
    WHERE relname ^@ 'procrastinate_' AND relkind = 'r'
        AND relnamespace = current_schema()::regnamespace
    UNION ALL SELECT format('DROP FUNCTION IF EXISTS %s CASCADE', oid::regprocedure) FROM pg_proc
    WHERE proname ^@ 'procrastinate_' AND pronamespace = current_schema()::regnamespace
    UNION ALL SELECT format('DROP TYPE IF EXISTS %s CASCADE', oid::regtype) FROM pg_type
    WHERE typname ^@ 'procrastinate_' AND typnamespace = current_schema()::regnamespace
"""


def upgrade(engine: sa.Engine) -> None:
    """Apply what is missing in one transaction; refuse a database from a later release."""
    with engine.begin() as connection:
        if revision_of(connection) == _revisions()[-1]:
            return
        locks.hold(connection, "migration")
        refuse_if_later(revision_of(connection), "database")
        apply(connection, "head")


def apply(connection: sa.Connection, revision: str) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(bundled_folder("migrations")).replace("%", "%%"))
    command.upgrade(config, revision)


def refuse_if_later(revision: str | None, of_what: str) -> None:
    if revision is not None and revision not in _revisions():
        raise DatabaseError(
            f"The {of_what} is at schema {revision}, but this release knows schemas up to "
            f"{_revisions()[-1]}. Upgrade bankrisk; nothing was changed."
        )


def wipe(engine: sa.Engine) -> None:
    """Drop everything and start again. Only the demo's database is ever wiped."""
    with engine.begin() as connection:
        connection.execute(sa.text("DROP SCHEMA public CASCADE; CREATE SCHEMA public"))
    engine.dispose()
    upgrade(engine)


def drop_everything(connection: sa.Connection) -> None:
    """All that the migrations made, and nothing else that an external database may hold."""
    locks.hold(connection, "migration")
    names = ", ".join(f'"{table.name}"' for table in every_table())
    drops = connection.scalars(sa.text(_DROP_THE_QUEUE)).all()
    for statement in (f"DROP TABLE IF EXISTS alembic_version, {names} CASCADE", *drops):
        connection.execute(sa.text(statement))


def revision_of(connection: sa.Connection) -> str | None:
    if connection.scalar(sa.text("SELECT to_regclass('alembic_version')")) is None:
        return None
    return connection.scalar(sa.text("SELECT version_num FROM alembic_version"))


def _revisions() -> list[str]:
    """A migration's file name starts with its revision, which spares most starts Alembic."""
    files = bundled_folder("migrations").glob("versions/[0-9]*.py")
    return sorted(path.name.split("_")[0] for path in files)
