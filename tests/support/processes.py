"""The `bankrisk` command, run as a user runs it."""

import os
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

from tests.conftest import BARRED_FEEDS

ROOT = Path(__file__).parent.parent.parent


class Installation:
    """Commands on one home folder, or on an external database."""

    def __init__(self, home, database_url=None):
        self.home = home
        self.environment = {k: v for k, v in os.environ.items() if not k.startswith("BANKRISK_")}
        self.environment |= {
            **BARRED_FEEDS,
            "BANKRISK_HOME": str(home),
            "PYTHONPATH": os.pathsep.join(str(ROOT / part) for part in ("backend", "frontend")),
        }
        if database_url:
            self.environment["BANKRISK_DATABASE_URL"] = database_url.render_as_string(False)

    def start(self, *arguments, **options):
        command = [sys.executable, "-m", "bankrisk", *map(str, arguments)]
        return subprocess.Popen(command, env=self.environment, text=True, **options)

    def run(self, *arguments, expect=0, typed=""):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = self.start(*arguments, **pipes)
        stdout, stderr = process.communicate(typed, timeout=300)
        assert process.returncode == expect, stderr
        assert "Traceback" not in stderr, stderr
        return subprocess.CompletedProcess(arguments, expect, stdout, stderr)

    @contextmanager
    def running(self, *arguments, **options):
        """A service's process, once it has printed its first line, which is its `greeting`."""
        process = self.start(*arguments, stdout=subprocess.PIPE, **options)
        try:
            process.greeting = process.stdout.readline()
            assert process.greeting, f"bankrisk {arguments[0]} did not start"
            yield process
        finally:
            process.terminate()
            process.communicate(timeout=120)

    @contextmanager
    def serving(self, *arguments):
        """Gives the server's URL."""
        with self.running("serve", "--port", 0, *arguments) as server:
            yield url_of(server)


def url_of(server):
    return re.search(r"http://\S+", server.greeting)[0]


def wait_until(condition, seconds=180):
    """The first truthy result. The limit only stops a hang; it measures nothing."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)
    return result


def wait_for_fits(url):
    def jobs_have_ended():
        jobs = httpx.get(f"{url}/api/v1/jobs", timeout=60, trust_env=False).json()["data"]
        assert not [job["error"] for job in jobs if job["status"] == "failed"]
        return all(job["status"] == "succeeded" for job in jobs)

    wait_until(jobs_have_ended)


@pytest.fixture
def installation(tmp_path):
    return Installation(tmp_path / "a home")


@pytest.fixture(scope="session")
def demo_installation(tmp_path_factory):
    return Installation(tmp_path_factory.mktemp("demo"))


@pytest.fixture(scope="session")
def demo_url(demo_installation):
    with demo_installation.serving("--demo") as url:
        wait_for_fits(url)
        yield url
