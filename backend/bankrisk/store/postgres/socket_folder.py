"""The private folder of the embedded Postgres' socket.

It is under /tmp because a socket's path is limited to about 100 bytes, which a home folder can
exceed. It keeps its name across a crash, so that running commands find the restarted server.
"""

import os
import secrets
import shutil
from pathlib import Path

from bankrisk.store.postgres.binaries import Runner


class SocketFolder:
    def __init__(self, note: Path) -> None:
        self._note = note

    def prepare(self, runner: Runner) -> Path:
        """An empty folder that only the server's user can enter."""
        owner = runner.account.pw_uid if runner.account else os.geteuid()
        folder = self._noted()
        if folder and os.path.lexists(folder) and folder.lstat().st_uid == owner:
            shutil.rmtree(folder, ignore_errors=True)
        # Anything still there is someone else's, made after a reboot emptied /tmp.
        if folder is None or os.path.lexists(folder):
            self._note.write_text(secrets.token_hex(8))
            return self.prepare(runner)
        folder.mkdir(mode=0o700)
        runner.hand_over(folder)
        return folder

    def remove(self) -> None:
        if folder := self._noted():
            shutil.rmtree(folder, ignore_errors=True)
        self._note.unlink(missing_ok=True)

    def _noted(self) -> Path | None:
        name = self._note.read_text() if self._note.exists() else ""
        return Path("/tmp", f"bankrisk-pg-{name}") if name.isalnum() else None
