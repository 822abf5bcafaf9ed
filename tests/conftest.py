import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
# Hypothesis also draws constants from the modules imported so far, and those vary with test order.
pytest.MonkeyPatch().setattr(
    "hypothesis.internal.conjecture.providers.is_local_module_file", lambda _: False
)

# No test, and no process that one starts, can reach a feed's real host.
BARRED_FEEDS = {f"BANKRISK_{feed}_URL": "off" for feed in ("FDIC", "TREASURY", "ECB")}
os.environ |= BARRED_FEEDS

# Hundreds of imported modules make each full collection slow.
gc.set_threshold(50_000, 20, 20)

pytest_plugins = [
    f"tests.support.{name}" for name in ("database", "service", "processes", "browser")
]

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def real_data():
    """The folder of licensed vendor files, which are never part of the project."""
    return _licensed(Path(os.environ.get("BANKRISK_TEST_DATA", ROOT.parent / "shared" / "data")))


@pytest.fixture(scope="session")
def more_data(real_data):
    """Further licensed files, in the folder `more-data` beside it."""
    return _licensed(real_data.with_name("more-data"))


def _licensed(folder):
    if not folder.is_dir():
        reason = f"no real data in {folder}; set BANKRISK_TEST_DATA"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep a module in one process, and all that look at the demo in one: it is built once."""
    on_demo = {item.path for item in items if "demo_url" in item.fixturenames}
    for item in items:
        group = "demo" if item.path in on_demo else item.path.relative_to(ROOT).as_posix()
        item.add_marker(pytest.mark.xdist_group(group))
    items.sort(key=lambda item: item.path not in on_demo)
