"""CPU seconds of `bankrisk import` on simulated files, here and in any other checkout.

    python -m benchmarks.import_command                 this checkout
    python -m benchmarks.import_command ../release      and that one, on the same files

Each checkout has a fresh embedded database. The time is that of the command with its start-up.
Postgres's own is left out: `benchmarks.importing` measures both together.
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.importing import write_quotes

DAYS = pd.bdate_range(end="2024-12-31", periods=1_000, name="Date")
COMMAND = [sys.executable, "-m", "bankrisk"]


def write_files(folder: Path) -> dict[str, Path]:
    random, paths = np.random.default_rng(0), [folder / name for name in ("a.csv", "cds_5y.csv")]
    write_quotes(paths[0], 500_000)
    names = [f"Wide {number}" for number in range(100)]
    spreads = random.lognormal(4.7, 0.1, (len(DAYS), len(names))).round(2)
    pd.DataFrame(spreads, DAYS, names).to_csv(paths[1])
    shares, updates = folder / "shares", folder / "updates"
    shares.mkdir()
    updates.mkdir()
    for number in range(50):
        closes = (40 * np.exp(random.normal(0, 0.02, len(DAYS)).cumsum())).round(2)
        bars = dict.fromkeys(("Open", "High", "Low", "Close", "Adj Close"), closes)
        pd.DataFrame(bars, DAYS)[:-5].to_csv(shares / f"S{number}.csv")
        pd.DataFrame(bars, DAYS)[-20:].to_csv(updates / f"S{number}.csv")
    titles = ("500,000 quotes", "100 banks across", "50 price files", "their next week")
    return dict(zip(titles, (*paths, shares, updates), strict=True))


def cpu_seconds(checkout: Path, home: Path, *arguments: str | Path) -> float:
    settings = {"BANKRISK_HOME": str(home), "PYTHONPATH": str(checkout / "backend")}
    others = {name: text for name, text in os.environ.items() if not name.startswith("BANKRISK_")}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([*COMMAND, *arguments], env=others | settings, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> None:
    checkouts = [Path(__file__).parents[1], *(Path(each).resolve() for each in sys.argv[1:])]
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        folder.chmod(0o755)
        homes = {checkout: folder / f"home-{n}" for n, checkout in enumerate(checkouts)}
        for checkout, home in homes.items():
            cpu_seconds(checkout, home, "imports")
        for title, path in write_files(folder).items():
            for checkout, home in homes.items():
                seconds = cpu_seconds(checkout, home, "import", path)
                print(f"{title}: {seconds:.1f} s in {checkout.name}", flush=True)


if __name__ == "__main__":
    main()
