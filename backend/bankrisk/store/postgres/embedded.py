"""The embedded Postgres: the first command that needs it starts it, and the last one stops it.

It has no TCP port. Its socket lies in its private data folder, and it asks for a password that only
the owner of the home folder can read.
"""

import fcntl
import logging
import os
import secrets
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path

import psutil
import psycopg
from sqlalchemy import URL

from bankrisk.background import in_background
from bankrisk.errors import DatabaseError
from bankrisk.store.postgres import socket_link
from bankrisk.store.postgres.binaries import MAJOR_VERSION, Runner

log = logging.getLogger(__name__)

_ROLE = "bankrisk"
_PATIENCE_SECONDS = 300
_WATCH_SECONDS = 2
_SERVER_SETTINGS = {
    "listen_addresses": "",
    "unix_socket_directories": ".",
    "shared_buffers": "256MB",
    "max_wal_size": "2GB",
    "wal_level": "minimal",
    "max_wal_senders": "0",
    "random_page_cost": "1.1",
    "log_checkpoints": "off",
}


class EmbeddedPostgres:
    def __init__(self, folder: Path, unprivileged_user: str = "nobody") -> None:
        self._folder = folder
        self._data = folder.absolute() / "data"
        self._log = folder / "postgres.log"
        self._password = folder / "password"
        self._unprivileged_user = unprivileged_user
        self._child: subprocess.Popen[bytes] | None = None

    @contextmanager
    def running(self, *, revive: bool = False) -> Iterator[URL]:
        """The server's address. With `revive`, it is started again there if it dies meanwhile."""
        try:
            self._folder.mkdir(parents=True, exist_ok=True, mode=0o700)
            users = (self._folder / "users.lock").open("w")
        except OSError as error:
            raise DatabaseError(
                f"Cannot keep the database in {self._folder}: {error.strerror}. "
                "Set BANKRISK_HOME to a folder that you can write to."
            ) from error
        with users:
            with self._in_control():
                fcntl.flock(users, fcntl.LOCK_SH)
                url = self._start()
            try:
                with self._watched() if revive else nullcontext():
                    yield url
            finally:
                with self._in_control(), suppress(BlockingIOError):
                    fcntl.flock(users, fcntl.LOCK_UN)
                    fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    self._stop()
                    fcntl.flock(users, fcntl.LOCK_UN)

    @contextmanager
    def _watched(self) -> Iterator[None]:
        def watch(leaving: threading.Event) -> None:
            while not leaving.wait(_WATCH_SECONDS):
                try:
                    if self._server() is None:
                        log.warning("The embedded Postgres has stopped; starting it again")
                        with self._in_control():
                            self._start()
                    # Something may have tidied /tmp.
                    socket_link.reach(self._data)
                except (DatabaseError, OSError) as error:
                    log.error("%s", error)

        with in_background("postgres watcher", watch, daemon=True):
            yield

    @contextmanager
    def _in_control(self) -> Iterator[None]:
        with (self._folder / "control.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _start(self) -> URL:
        if not self._data.exists():
            self._initialise()
        version = (self._data / "PG_VERSION").read_text().strip()
        if version != MAJOR_VERSION:
            raise DatabaseError(
                f"{self._data} was written by PostgreSQL {version}; "
                f"this release carries PostgreSQL {MAJOR_VERSION}."
            )
        if self._child and self._child.poll() is not None:
            self._child = None
        if self._server() is None:
            self._launch()
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while (url := self._answering_url()) is None:
            exited = self._child.poll() is not None if self._child else self._server() is None
            if exited or time.monotonic() > deadline:
                last_lines = " ".join(self._log.read_text(errors="replace").splitlines()[-3:])
                # A full disk has no room for the log that would say so.
                free = f"{shutil.disk_usage(self._folder).free // 2**20:,} MB of its disk are free"
                raise DatabaseError(f"Postgres did not start ({free}); {self._log}: {last_lines}")
            time.sleep(0.02)
        return url

    def _initialise(self) -> None:
        """Build the data folder aside, so that an interrupted first start leaves no half of one."""
        draft = self._folder / "data.new"
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(mode=0o700)
        runner = Runner.for_folder(draft, self._unprivileged_user)
        runner.hand_over(draft)
        self._password.touch(mode=0o600)
        self._password.write_text(secrets.token_urlsafe(32))
        with tempfile.NamedTemporaryFile("w", dir="/tmp") as handed:
            handed.write(self._password.read_text())
            handed.flush()
            runner.hand_over(Path(handed.name))
            arguments = [f"--username={_ROLE}", f"--pwfile={handed.name}", "--auth=scram-sha-256"]
            arguments += ["--encoding=UTF8", "--locale=C", "--no-instructions"]
            initdb = runner.start(
                "initdb", arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
            )
            complaint = initdb.communicate()[1].decode(errors="replace").strip()
        if initdb.returncode:
            raise DatabaseError(f"Cannot create a database in {self._folder}: {complaint}")
        draft.rename(self._data)

    def _launch(self) -> None:
        runner = Runner.for_folder(self._data, self._unprivileged_user)
        # A killed server leaves these behind, and its pid may be someone else's by now.
        for name in ("postmaster.pid", ".s.PGSQL.5432.lock"):
            (self._data / name).unlink(missing_ok=True)
        with self._log.open("ab") as output:
            arguments = [f"--{name}={value}" for name, value in _SERVER_SETTINGS.items()]
            self._child = runner.start("postgres", arguments, stdout=output, stderr=output)

    def _stop(self) -> None:
        if server := self._server():
            os.kill(server.pid, signal.SIGINT)  # Postgres' "fast" shutdown
            deadline = time.monotonic() + _PATIENCE_SECONDS
            while self._server() and time.monotonic() < deadline:
                time.sleep(0.02)
        if self._child:
            self._child.wait(_PATIENCE_SECONDS)
            self._child = None
        socket_link.remove(self._data)

    def _server(self) -> psutil.Process | None:
        """The live server of this folder. A pid file alone proves nothing after a kill."""
        try:
            pid, _, started, *_ = self._pid_file()
            process = psutil.Process(int(pid))
            if process.name() != "postgres" or process.status() == psutil.STATUS_ZOMBIE:
                return None
        except (ValueError, psutil.Error):
            return None
        try:
            return process if Path(process.cwd()).samefile(self._data) else None
        except (psutil.Error, OSError):
            return process if abs(process.create_time() - int(started)) < 60 else None

    def _answering_url(self) -> URL | None:
        sockets = self._socket_folder()
        if sockets is None or "ready" not in self._pid_file()[-1]:
            return None
        password, address = self._password.read_text(), {"host": str(sockets), "port": "5432"}
        try:
            psycopg.connect(
                host=str(sockets), port=5432, user=_ROLE, password=password, dbname="postgres"
            ).close()
        except psycopg.OperationalError as error:
            raise DatabaseError(f"The database in {self._folder} refuses us: {error}") from error
        return URL.create("postgresql+psycopg", _ROLE, password, database="postgres", query=address)

    def _pid_file(self) -> list[str]:
        try:
            return (self._data / "postmaster.pid").read_text().splitlines() or [""]
        except FileNotFoundError:
            return [""]

    def _socket_folder(self) -> Path | None:
        lines = self._pid_file()
        return socket_link.reach(self._data / lines[4]) if len(lines) > 4 and lines[4] else None
