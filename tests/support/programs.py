"""System programs, each run on loopback from a folder of the test's own."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager

import pytest

from tests.support.processes import wait_until


def program(name):
    if found := shutil.which(name) or shutil.which(name, path="/usr/sbin"):
        return found
    (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextmanager
def listening(command, port, **options):
    """The process, once it accepts connections."""

    def accepts():
        assert process.poll() is None, f"{command[0]} has stopped"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            wait_until(accepts)
            yield process
        finally:
            process.terminate()
