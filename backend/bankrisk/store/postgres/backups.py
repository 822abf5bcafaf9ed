"""Backups: a zip of one text file per table, read from one snapshot, and a manifest.

They are made with COPY rather than pg_dump so that they need no other program, and pass freely
between the embedded Postgres and an external one of any version.
"""

import zipfile
from datetime import UTC, datetime
from importlib.resources.abc import Traversable
from typing import IO

import psycopg
import sqlalchemy as sa
from psycopg import sql
from pydantic import BaseModel

from bankrisk import __version__
from bankrisk.errors import InvalidRequestError
from bankrisk.store import past
from bankrisk.store.jobs import jobs
from bankrisk.store.postgres import migrate
from bankrisk.store.postgres.bulk import driver_connection
from bankrisk.store.tables import every_table
from bankrisk.zip_damage import ZIP_DAMAGE

MANIFEST = "manifest.json"
_PASSING_STATE = ("fit_caches", "fit_tasks", "password_attempts")
_CHUNK_BYTES = 2**20
_SET_THE_LOG_ASIDE = "CREATE TEMP TABLE earlier_log ON COMMIT DROP AS TABLE audit_log"
# A request that was under way during the backup has no outcome in it.
_COMPLETE_THE_LOG = """
    UPDATE audit_log entry SET status = own.status, details = own.details FROM earlier_log own
    WHERE (entry.at, entry.actor, entry.action) = (own.at, own.actor, own.action)
        AND entry.status IS NULL AND own.status IS NOT NULL;
    INSERT INTO audit_log (at, actor, action, details, status)
    SELECT at, actor, action, details, status FROM earlier_log own WHERE NOT EXISTS (
        SELECT FROM audit_log WHERE (at, actor, action) = (own.at, own.actor, own.action)
    ) ORDER BY id
"""


class StoredTable(BaseModel):
    name: str
    columns: list[str]
    rows: int


class Manifest(BaseModel):
    """`tables` come in an order that their foreign keys allow."""

    release: str
    revision: str
    made_at: datetime
    tables: list[StoredTable]

    @property
    def rows(self) -> int:
        return sum(table.rows for table in self.tables)


def write(engine: sa.Engine, target: IO[bytes]) -> Manifest:
    """Imports and fits carry on meanwhile: each is in the backup whole, or not at all."""
    with (
        engine.connect().execution_options(isolation_level="REPEATABLE READ") as connection,
        zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        revision, made_at = str(migrate.revision_of(connection)), datetime.now(UTC)
        kept = [table for table in every_table() if table.name not in _PASSING_STATE]
        tables = [_write_table(connection, table, archive) for table in kept]
        manifest = Manifest(release=__version__, revision=revision, made_at=made_at, tables=tables)
        archive.writestr(MANIFEST, manifest.model_dump_json(indent=1) + "\n")
    return manifest


def restore(connection: sa.Connection, backup: Traversable) -> Manifest:
    """Replace everything, inside the caller's transaction, and migrate it to this release.

    The audit log's entries alone stay, or a restore would hide what was done since the backup.
    """
    connection.execute(sa.text(_SET_THE_LOG_ASIDE))
    try:
        manifest = Manifest.model_validate_json((backup / MANIFEST).read_bytes())
        migrate.refuse_if_later(manifest.revision, "backup")
        migrate.drop_everything(connection)
        past.keep_no_history(connection)
        migrate.apply(connection, manifest.revision)
        # Migrations put in the entries that a new database starts from.
        names = sql.SQL(", ").join(sql.Identifier(table.name) for table in manifest.tables)
        driver_connection(connection).execute(sql.SQL("TRUNCATE {} CASCADE").format(names))
        for table in manifest.tables:
            _restore_table(connection, table, backup / f"{table.name}.tsv")
    except psycopg.OperationalError:
        raise
    except (OSError, KeyError, ValueError, psycopg.Error, *ZIP_DAMAGE) as error:
        cause = str(error).partition("\n")[0]
        raise InvalidRequestError(
            f"This is not a whole bankrisk backup ({cause}). Nothing was changed."
        ) from error
    past.keep_no_history(connection, off=False)
    migrate.apply(connection, "head")
    connection.execute(sa.text(_COMPLETE_THE_LOG))
    # The queue is not in a backup. What its jobs had left to do is, as marks.
    for job_id in jobs.unfinished_ids(connection):
        jobs.update(connection, job_id, status="cancelled", error="The backup was made meanwhile.")
    return manifest


def _write_table(
    connection: sa.Connection, table: sa.Table, archive: zipfile.ZipFile
) -> StoredTable:
    stored = StoredTable(name=table.name, columns=table.c.keys(), rows=0)
    with (
        archive.open(f"{table.name}.tsv", "w", force_zip64=True) as file,
        driver_connection(connection).cursor() as cursor,
    ):
        with cursor.copy(_copy_statement(stored, "TO STDOUT")) as copy:
            chunk = bytearray()
            for row in copy:
                chunk += row
                if len(chunk) >= _CHUNK_BYTES:
                    file.write(chunk)
                    chunk.clear()
            file.write(chunk)
        stored.rows = cursor.rowcount
    return stored


def _restore_table(connection: sa.Connection, table: StoredTable, source: Traversable) -> None:
    name = sql.Identifier(table.name)
    with source.open("rb") as file, driver_connection(connection).cursor() as cursor:
        with cursor.copy(_copy_statement(table, "FROM STDIN")) as copy:
            while chunk := file.read(_CHUNK_BYTES):
                copy.write(chunk)
        if cursor.rowcount != table.rows:
            raise ValueError(f"{table.name} has {cursor.rowcount} of {table.rows} rows")
        if "id" in table.columns:
            cursor.execute("SELECT pg_get_serial_sequence(%s, 'id')", [name.as_string()])
            if (found := cursor.fetchone()) and found[0]:
                cursor.execute(sql.SQL("SELECT setval(%s, max(id)) FROM {}").format(name), found)
        cursor.execute(sql.SQL("ANALYZE {}").format(name))


def _copy_statement(table: StoredTable, direction: str) -> sql.Composed:
    columns = sql.SQL(", ").join(map(sql.Identifier, table.columns))
    return sql.SQL("COPY {} ({}) {}").format(
        sql.Identifier(table.name), columns, sql.SQL(direction)
    )
