"""pytest on a copy of the project, in a fork that has the slow libraries imported already."""

import builtins
import importlib
import json
import multiprocessing
import os
import resource
import shutil
import subprocess
import sys
import time
from contextlib import suppress

import pytest

MOST_BYTES = 6 * 2**30
# The limit on CPU time stops a loop whatever the load. The clock stops a deadlock.
CLOCK_PER_CPU_SECOND = 20
# In a process of its own: `bankrisk`, once imported here, would stand in for every mutant.
_LEAVE = """import pathlib, sys
from bankrisk.store.postgres.embedded import EmbeddedPostgres
with EmbeddedPostgres(pathlib.Path(sys.argv[1])).running(): pass"""


class Survey:
    """A plugin that notes each passing test's CPU time and the mutants whose places it reaches."""

    def __init__(self, file):
        self.file, self.tests = file, {}
        self.reached, self.by_fixtures = set(), {}

    def pytest_configure(self):
        builtins.__reach__ = self.reached.add

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items):
        """Building the demo takes minutes, and not everyone has the licensed files."""
        items[:] = [i for i in items if not {"demo_url", "real_data"} & set(i.fixturenames)]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_setup(self, item):
        self.reached.clear()
        try:
            return (yield)
        finally:
            # A module's fixture runs once, for all the tests that follow.
            self.by_fixtures.setdefault(item.path, set()).update(self.reached)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item):
        start = time.process_time()
        result = yield
        reached = sorted(self.reached | self.by_fixtures[item.path])
        self.tests[item.nodeid] = {"seconds": time.process_time() - start, "reaches": reached}
        return result

    def pytest_sessionfinish(self):
        files = {
            name: getattr(module, "__file__", "") for name, module in sys.modules.copy().items()
        }
        libraries = [name for name, file in files.items() if "site-packages" in (file or "")]
        self.file.write_text(json.dumps({"tests": self.tests, "libraries": libraries}))


def import_once(libraries):
    for name in libraries:
        with suppress(ImportError):
            importlib.import_module(name)


def run_pytest(copy, arguments, seconds, kernels, plugins=()):
    """pytest's exit code, which is negative if it was stopped. Its output is in `pytest.log`."""
    scratch = copy / "scratch"
    arguments = [
        *arguments,
        "-q",
        "--assert=plain",
        "--tb=no",
        "-p",
        "no:cacheprovider",
        f"--basetemp={scratch}",
    ]
    process = multiprocessing.get_context("fork").Process(
        target=_run, args=(copy, arguments, seconds, kernels, list(plugins))
    )
    process.start()
    try:
        process.join(CLOCK_PER_CPU_SECOND * seconds)
    finally:
        process.kill()
        process.join()
        _stop_postgres(scratch)
        shutil.rmtree(scratch, ignore_errors=True)
    return process.exitcode


def _stop_postgres(scratch):
    """A stopped pytest leaves its server running, and a server stops when its last user leaves."""
    for pid_file in scratch.glob("postgres[0-9]*/data/postmaster.pid"):
        subprocess.run([sys.executable, "-c", _LEAVE, pid_file.parent.parent], check=False)


def _run(copy, arguments, seconds, kernels, plugins):
    os.chdir(copy)
    log = os.open("pytest.log", os.O_WRONLY | os.O_CREAT | os.O_TRUNC)
    os.dup2(log, 1)
    os.dup2(log, 2)
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    os.environ["NUMBA_CACHE_DIR"] = str(kernels)
    importlib.import_module("numba").config.reload_config()
    sys.dont_write_bytecode = True
    # pytest puts the copy first on the path, but this package has come from the working tree.
    for name in [name for name in sys.modules if name.partition(".")[0] == "tests"]:
        del sys.modules[name]
    sys.exit(int(pytest.main(arguments, plugins)))
