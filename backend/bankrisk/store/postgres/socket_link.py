"""The way to the embedded Postgres' socket, which lies in its data folder.

There every process that shares the home finds it, whichever /tmp each of them sees. But a socket's
path is limited to about 100 bytes, so a longer one is reached through a link in the process's /tmp.
"""

import hashlib
import itertools
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

# A comma or a colon would be read as a list of hosts, or as a port.
_USABLE = re.compile(r"/[\w ./-]{1,85}", re.ASCII)


def reach(data: Path) -> Path:
    """`data`, or a link to it. The link keeps its name, so it outlasts a restart of the server."""
    if _USABLE.fullmatch(str(data)):
        return data
    for link in _names(data):
        with suppress(FileExistsError):
            link.symlink_to(data)
        # Anyone can take a name in /tmp, and would then be sent the password.
        if _is_ours(link, data):
            break
    return link


def remove(data: Path) -> None:
    for link in itertools.takewhile(os.path.lexists, _names(data)):
        if _is_ours(link, data):
            link.unlink(missing_ok=True)


def _names(data: Path) -> Iterator[Path]:
    digest = hashlib.sha256(os.fsencode(data)).hexdigest()[:16]
    return (Path("/tmp", f"bankrisk-pg-{os.geteuid()}-{digest}-{n}") for n in itertools.count())


def _is_ours(link: Path, data: Path) -> bool:
    return link.is_symlink() and link.lstat().st_uid == os.geteuid() and link.readlink() == data
