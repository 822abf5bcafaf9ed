"""Bringing a database up to this release's schema."""

import sqlalchemy as sa

from bankrisk.bundled import bundled_folder
from bankrisk.errors import DatabaseError
from bankrisk.store import locks


def upgrade(engine: sa.Engine) -> None:
    """Apply what is missing in one transaction; refuse a database from a later release."""
    # A migration's file name starts with its revision, which spares most starts loading Alembic.
    folder = bundled_folder("migrations")
    revisions = sorted(path.name.split("_")[0] for path in folder.glob("versions/[0-9]*.py"))
    with engine.begin() as connection:
        if _revision(connection) == revisions[-1]:
            return
        locks.hold(connection, "migration")
        found = _revision(connection)
        if found is not None and found not in revisions:
            raise DatabaseError(
                f"The database is at schema {found}, but this release knows schemas up to "
                f"{revisions[-1]}. Upgrade bankrisk; nothing was changed."
            )
        from alembic import command
        from alembic.config import Config

        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(folder).replace("%", "%%"))
        command.upgrade(config, "head")


def wipe(engine: sa.Engine) -> None:
    """Drop everything and start again. Only the demo's database is ever wiped."""
    with engine.begin() as connection:
        connection.execute(sa.text("DROP SCHEMA public CASCADE; CREATE SCHEMA public"))
    engine.dispose()
    upgrade(engine)


def _revision(connection: sa.Connection) -> str | None:
    if connection.scalar(sa.text("SELECT to_regclass('alembic_version')")) is None:
        return None
    return connection.scalar(sa.text("SELECT version_num FROM alembic_version"))
