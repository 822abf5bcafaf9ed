"""A folder for daily feeds. Each file is imported, then moved to imported/ or refused/.

One that is put in confirmed/ is stored even if it seems to be misread.
"""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import psycopg
import sqlalchemy as sa

from bankrisk.background import in_background
from bankrisk.errors import BankriskError, lack_of_space, one_line
from bankrisk.ingest.formats.archives import is_data_file
from bankrisk.ingest.problems import UnconfirmedError
from bankrisk.operations.importing.files import import_file, printable
from bankrisk.store import properties
from bankrisk.store.access import audit

log = logging.getLogger(__name__)
_POLL_SECONDS = 3.0
_UNFINISHED = (".part", ".partial", ".filepart", ".tmp", ".crdownload")
_CONFIRMED = "confirmed"
_DATABASE_TROUBLE = (sa.exc.OperationalError, sa.exc.TimeoutError, psycopg.OperationalError)
_REASON = ".reason"
_REFUSALS_LISTED = 20


@dataclass(frozen=True)
class Refusal:
    file_name: str
    reason: str
    refused_at: datetime


class Inbox:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._seen: dict[Path, tuple[int, int]] = {}
        self._stuck: dict[Path, tuple[int, int]] = {}

    def waiting(self) -> dict[Path, tuple[int, int]]:
        """Each file's time of change and size, oldest first."""
        found = {}
        for path in (*self.folder.glob("*"), *self.folder.glob(f"{_CONFIRMED}/*")):
            with suppress(OSError):
                if path.is_file() and is_data_file(path.name) and path.suffix not in _UNFINISHED:
                    found[path] = (path.stat().st_mtime_ns, path.stat().st_size)
        return dict(sorted(found.items(), key=lambda item: (item[1][0], item[0])))

    def refusals(self) -> list[Refusal]:
        """The latest of those still in refused/."""
        found = []
        for note in sorted(self.folder.glob(f"refused/*{_REASON}"), reverse=True):
            with suppress(OSError):
                moment = datetime.fromtimestamp(note.stat().st_mtime, UTC)
                if note.with_suffix("").exists():
                    reason = note.read_text("utf-8", "replace").strip()
                    found.append(Refusal(printable(note.stem), reason, moment))
        return sorted(found, key=lambda each: each.refused_at, reverse=True)[:_REFUSALS_LISTED]

    def sweep(self, engine: sa.Engine, stopping: threading.Event | None = None) -> None:
        """Import the files that are as the last sweep saw them, and so have arrived whole."""
        earlier, self._seen = self._seen, self.waiting()
        for path, state in self._seen.items():
            if stopping and stopping.is_set():
                return
            if earlier.get(path) == state and self._stuck.get(path) != state:
                reason = self._import(engine, path)
                try:
                    self._file_away(path, reason)
                except OSError as error:
                    if lack_of_space(error):
                        raise
                    log.warning("The inbox cannot move %s: %s", path.name, error)
                    self._stuck[path] = state

    def _import(self, engine: sa.Engine, path: Path) -> str | None:
        """The reason for a refusal. Trouble with a disk or the database leaves the file be."""
        try:
            with path.open("rb") as file:
                report = import_file(engine, path.name, file, confirm=path.parent != self.folder)
        except UnconfirmedError as error:
            log.warning("The inbox holds back %s", error)
            with suppress(OSError):
                (self.folder / _CONFIRMED).mkdir(exist_ok=True)
            return str(error).replace("pass --confirm", f"move it to {self.folder / _CONFIRMED}")
        except Exception as error:
            if isinstance(error, _DATABASE_TROUBLE) or lack_of_space(error):
                raise
            if isinstance(error, BankriskError | OSError):
                log.warning("The inbox refused %s", error)
                return str(error)
            log.exception("The inbox failed on %s", path.name)
            return "The import failed inside the service; its log has the details."
        with engine.begin() as connection:
            audit.record(connection, "(inbox)", f"import {report.id}: {report.file_name}")
        return None

    def _file_away(self, path: Path, reason: str | None) -> None:
        """An earlier file of that name is set aside, not renamed: a name can say what it holds."""
        folder = self.folder / ("refused" if reason else "imported")
        folder.mkdir(exist_ok=True)
        target = folder / path.name
        if target.exists():
            earlier = folder / f"before-{datetime.now(UTC):%Y%m%dT%H%M%S%f}"
            earlier.mkdir()
            target.rename(earlier / path.name)
        path.rename(target)
        if reason:
            Path(f"{target}{_REASON}").write_text(reason + "\n", "utf-8", "replace")


@contextmanager
def watching(engine: sa.Engine, folder: Path) -> Iterator[None]:
    """Sweep the folder for the length of the block. The demo takes no files."""
    with engine.connect() as connection:
        simulated = properties.is_simulated(connection)
    watch = partial(_watch, engine, Inbox(folder))
    with nullcontext() if simulated else in_background("inbox", watch):
        yield


def _watch(engine: sa.Engine, inbox: Inbox, stopping: threading.Event) -> None:
    reported = ""
    while not stopping.is_set():
        try:
            inbox.folder.mkdir(parents=True, exist_ok=True)
            inbox.sweep(engine, stopping)
        except Exception as error:
            if (cause := lack_of_space(error) or one_line(error)) != reported:
                log.warning("The inbox will try again: %s", reported := cause)
        stopping.wait(_POLL_SECONDS)
