"""Importing simulated CDS quotes from CSV, against pandas `to_sql` into an identical table.

    python -m benchmarks.importing                  a million quotes, and the peer
    python -m benchmarks.importing 10000000         also ten million, without the peer

Each run has a fresh embedded database and a process of its own, whose peak memory is reported.
Postgres's own memory is apart from that, and does not grow with the file.
"""

import multiprocessing
import resource
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import sqlalchemy as sa

from bankrisk.config import Config
from bankrisk.operations.importing.files import import_file
from bankrisk.store.postgres.database import open_database
from benchmarks.timing import seconds

TENORS = np.array(["6M", "1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y"])
INSTITUTIONS = 250
WITH_PEER = 1_000_000


def write_quotes(path: Path, count: int) -> None:
    """A day's quotes of every institution, then the next day's."""
    a_day = INSTITUTIONS * len(TENORS)
    days = np.busday_offset("2024-12-31", np.arange(-(count // a_day), 1)[: -(-count // a_day)])
    random = np.random.default_rng(0)
    with path.open("wb") as file:
        for start in range(0, count, 1_000_000):
            row = np.arange(start, min(start + 1_000_000, count))
            quotes = {
                "date": days[row // a_day],
                "institution": np.char.add("BANK", (row // len(TENORS) % INSTITUTIONS).astype(str)),
                "tenor": TENORS[row % len(TENORS)],
                "spread_bp": random.lognormal(4.7, 0.5, len(row)).round(2),
            }
            options = pyarrow.csv.WriteOptions(include_header=not start, quoting_style="none")
            pyarrow.csv.write_csv(pa.table(quotes), file, options)


def ours(engine: sa.Engine, path: Path) -> None:
    with path.open("rb") as file:
        import_file(engine, path.name, file)


def pandas_to_sql(engine: sa.Engine, path: Path) -> None:
    """Reads and converts the same columns, but checks nothing."""
    quotes = pd.read_csv(path, parse_dates=["date"])
    months = {tenor: int(tenor[:-1]) * (12 if tenor[-1] == "Y" else 1) for tenor in TENORS}
    rows = quotes[["institution", "date"]].assign(
        tenor_months=quotes["tenor"].map(months),
        spread=quotes["spread_bp"] / 1e4,
        **{
            "tier": "senior",
            "source": "plain",
            "currency": "USD",
            "doc_clause": "",
            "import_id": 1,
        },
    )
    rows.to_sql("cds_quotes", engine, if_exists="append", index=False, chunksize=100_000)


def measure(load: Callable[[sa.Engine, Path], None], path: Path) -> tuple[float, float, int]:
    """Seconds, peak memory in GB, and the rows stored."""
    with tempfile.TemporaryDirectory() as home:
        Path(home).chmod(0o755)
        with open_database(Config(home=Path(home), database_url=None)) as engine:
            elapsed = seconds(lambda: load(engine, path))
            with engine.connect() as connection:
                stored = connection.scalar(sa.text("SELECT count(*) FROM cds_quotes"))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return elapsed, peak * (1 if sys.platform == "darwin" else 1024) / 1e9, stored


def main() -> None:
    largest = int(sys.argv[1]) if len(sys.argv) > 1 else WITH_PEER
    spawning = multiprocessing.get_context("spawn")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, spawning, max_tasks_per_child=1) as pool,
    ):
        for count in sorted({min(largest, WITH_PEER), largest}):
            path = Path(folder) / "simulated.csv"
            pool.submit(write_quotes, path, count).result()
            elapsed, peak, stored = pool.submit(measure, ours, path).result()
            assert stored == count
            print(
                f"{count:,} quotes: {elapsed:.1f} s, {elapsed / count * 1e6:.1f} s a million, "
                f"peak {peak:.2f} GB",
                flush=True,
            )
            if count <= WITH_PEER:
                peer, _, _ = pool.submit(measure, pandas_to_sql, path).result()
                print(f"  pandas to_sql: {peer:.1f} s, {peer / elapsed:.1f} times ours", flush=True)


if __name__ == "__main__":
    main()
