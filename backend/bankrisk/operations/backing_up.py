"""Writing a backup to a file, and restoring one without losing anything by mistake."""

import os
import tempfile
import zipfile
from contextlib import ExitStack
from importlib.resources.abc import Traversable
from pathlib import Path

import sqlalchemy as sa

from bankrisk.config import Config
from bankrisk.errors import ConflictError, InvalidRequestError
from bankrisk.store.access import accounts
from bankrisk.store.inputs import imports
from bankrisk.store.jobs import workers
from bankrisk.store.postgres import backups
from bankrisk.store.postgres.backups import Manifest
from bankrisk.zip_damage import ZIP_DAMAGE


def back_up(engine: sa.Engine, path: Path) -> Manifest:
    """The file is its owner's alone, and appears only once it is whole."""
    if path.exists():
        raise ConflictError(f"{path} exists already. Name a new file.")
    try:
        with tempfile.TemporaryDirectory(prefix=".backup-", dir=path.parent) as folder:
            draft = Path(folder, "draft")
            draft.touch(mode=0o600)
            with draft.open("wb") as file:
                manifest = backups.write(engine, file)
                file.flush()
                os.fsync(file.fileno())
            draft.rename(path)
    except OSError as error:
        raise InvalidRequestError(f"Cannot write {path}: {error.strerror}.") from error
    return manifest


def restore(connection: sa.Connection, path: Path, *, replace: bool = False) -> Manifest:
    """`path` is a backup, or a folder into which one was unpacked."""
    if workers.count_alive(connection, Config().worker_timeout):
        raise ConflictError("A server or worker is using this database. Stop it first.")
    if not replace and (imports.listing(connection, None, 1) or accounts.any_exist(connection)):
        raise ConflictError(
            "This database holds data or accounts. Restore into a new one, or pass --replace to "
            "discard all that it holds."
        )
    with ExitStack() as opened:
        backup: Traversable = path
        try:
            if not path.is_dir():
                backup = zipfile.Path(opened.enter_context(zipfile.ZipFile(path)))
        except (OSError, *ZIP_DAMAGE) as error:
            raise InvalidRequestError(f"Cannot read {path} as a backup: {error}.") from error
        return backups.restore(connection, backup)
