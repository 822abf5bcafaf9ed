"""Whether the service has room to write."""

import shutil
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from bankrisk.config import Config

# Postgres needs room for a few 16 MB files of its write-ahead log, or it stops.
_LEAST_FREE_BYTES = 64 * 2**20
_REMEMBERED_SECONDS = 300


class DiskWatch:
    """This machine's disks are measured. Of an external database's, only a refusal tells."""

    def __init__(self, config: Config) -> None:
        self._is_external = config.database_url is not None
        self._folders = {} if self._is_external else {"BANKRISK_HOME": config.home}
        self._folders["the temporary folder"] = Path(tempfile.gettempdir())
        self._refused_at = -float("inf")

    def note_refusal(self) -> None:
        self._refused_at = time.monotonic()

    def shortage(self) -> str | None:
        for name, folder in self._folders.items():
            with suppress(OSError):
                if (free := shutil.disk_usage(folder).free) < _LEAST_FREE_BYTES:
                    return f"The disk of {name} is full: {free // 2**20} MB are free."
        if self._is_external and time.monotonic() - self._refused_at < _REMEMBERED_SECONDS:
            return "A write was refused in the last five minutes because a disk was full."
        return None
