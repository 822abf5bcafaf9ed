"""A server whose log is read, so that nothing is timed while it prepares its pages."""

import re
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import httpx
import psutil

from bankrisk.cli.preparing import LEAST_BANKS, PREPARED
from tests.support.processes import Installation, url_of, wait_until


@dataclass
class Server:
    url: str
    api: httpx.Client
    process: psutil.Process
    log: TextIO
    peak_megabytes: float = 0

    def wait_until_prepared(self) -> float:
        """Once after each change of the data. Returns the seconds that it took."""
        if len(self.api.get("/groups").json()["data"][0]["members"]) < LEAST_BANKS:
            return 0

        def report() -> re.Match[str] | None:
            self.peak_megabytes = max(self.peak_megabytes, self.process.memory_info().rss / 1e6)
            return re.search(rf"{PREPARED}, in ([\d.]+) s", self.log.read())

        return float(wait_until(report, seconds=900)[1])

    def seconds_for(self, path: str, **query: object) -> float:
        started = time.perf_counter()
        self.api.get(path, params=query).raise_for_status()
        return time.perf_counter() - started


@contextmanager
def served(installation: Installation) -> Iterator[Server]:
    installation.environment["BANKRISK_LOG_LEVEL"] = "info"
    with (
        tempfile.NamedTemporaryFile("a") as written,
        Path(written.name).open(encoding="utf-8") as log,
        installation.running("serve", "--port", 0, stderr=written) as server,
        httpx.Client(base_url=f"{url_of(server)}/api/v1", timeout=120, trust_env=False) as api,
    ):
        yield Server(url_of(server), api, psutil.Process(server.pid), log)
