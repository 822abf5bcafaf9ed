"""A newcomer's first minutes: `bankrisk fetch fdic`, then `bankrisk serve`, until the Overview.

    python -m benchmarks.fetching [--banks 4500] [--quarters 40] [--keep FOLDER]

The FDIC is a mock on loopback, with simulated accounts and failures. The peer is a script that
downloads the same replies and does nothing with them. CPU time includes Postgres's.
"""

import argparse
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from time import perf_counter, sleep

import httpx

from benchmarks.timing import seconds
from tests.support.feed_mocks import FIRST_CERTIFICATE, Publishers, serving
from tests.support.processes import Installation, wait_until

_PATIENCE_SECONDS, _BETWEEN_POLLS_SECONDS = 3600, 0.5
# About as in the real register, and in the years since 2015.
_CLOSED_FOR_EACH_OPEN, _BANKS_FOR_EACH_FAILURE = 5, 120
_OVERVIEW = ("/ranking?limit=25", "/ranking/unranked", "/alerts/by-bank", "/institutions")


def measure(banks: int, quarters: int, home: Path) -> dict[str, float]:
    publishers = Publishers(banks, quarters, closed_for_each_open=_CLOSED_FOR_EACH_OPEN)
    publishers.failures = [
        {"CERT": FIRST_CERTIFICATE + n, "NAME": f"SIMULATED BANK {n}", "RESTYPE": "FAILURE"}
        | {"FAILDATE": f"{publishers.quarters[n % quarters]:%m/%d/%Y}"}
        for n in range(1, banks, _BANKS_FOR_EACH_FAILURE + 1)
    ]
    installation = Installation(home)
    fetch = ("fetch", "fdic", "--since", publishers.quarters[-1].date())
    spent = {}

    @contextmanager
    def timed(step: str) -> Iterator[None]:
        start, cpu = perf_counter(), _cpu_seconds()
        yield
        spent[step] = perf_counter() - start
        print(f"{step}: {spent[step]:.1f} s, {_cpu_seconds() - cpu:.1f} s of CPU", flush=True)

    with serving(publishers) as variables:
        installation.environment |= variables
        with timed("fetch"):
            assert installation.start(*fetch).wait() == 0
        root = variables["BANKRISK_FDIC_URL"].removesuffix("/fdic")
        asked = [(root + path, query) for path, query, _ in publishers.requests]
        peer = seconds(
            lambda: [httpx.get(url, params=q, trust_env=False).json() for url, q in asked]
        )
        print(f"  {spent['fetch'] / peer:.1f} × a bare download of {peer:.1f} s")
        with timed("serve, fit and read the Overview"), installation.serving() as url:
            api = httpx.Client(base_url=f"{url}/api/v1", timeout=600, trust_env=False)
            wait_until(lambda: _has_fitted(api), _PATIENCE_SECONDS)
            for path in _OVERVIEW:
                api.get(path).raise_for_status()
            ranked = len(api.get("/ranking").json()["data"])
            assert ranked == banks - len(publishers.failures), f"{ranked} banks are ranked"
        again = seconds(lambda: installation.run(*fetch))
        print(f"a night with nothing new: {again / spent['fetch']:.2f} × the first fetch")
    return spent


def _cpu_seconds() -> float:
    """Of the processes that have ended."""
    return os.times().children_user + os.times().children_system


def _has_fitted(api: httpx.Client) -> bool:
    sleep(_BETWEEN_POLLS_SECONDS)
    jobs = api.get("/jobs").json()["data"]
    assert not [job["error"] for job in jobs if job["status"] == "failed"]
    return all(job["status"] == "succeeded" for job in jobs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--banks", type=int, default=4500)
    parser.add_argument("--quarters", type=int, default=40)
    parser.add_argument("--keep", type=Path, help="Leave the installation in this new folder.")
    size = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        # A root process runs Postgres as another user, who has to reach the folder.
        Path(folder).chmod(0o755)
        spent = measure(size.banks, size.quarters, size.keep or Path(folder) / "home")
    print(f"{size.banks:,} banks, {size.quarters} quarters: {sum(spent.values()):.0f} s in all")


if __name__ == "__main__":
    main()
