"""A whole banking system, simulated: thousands of banks with accounts, and some with markets too.

    python -m benchmarks.whole_system [--banks 5000] [--listed 500] [--years 10] [--keep FOLDER]

The listed banks alone are the peer, and the others join a copy of their installation. The two take
each new day in turn, so that a slow spell of the machine falls on both. With `--keep` they stay in
FOLDER/listed and FOLDER/whole, for `benchmarks.dashboard`.
"""

import argparse
import os
import subprocess
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import chain
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.config import Config
from bankrisk.operations.importing.files import import_file
from bankrisk.store.postgres.database import open_database
from benchmarks import scale
from benchmarks.serving import Server, served
from benchmarks.systemic import simulated_spreads
from tests.support.processes import Installation

DAYS_TIMED = 5
FAILURES = 50
# The days that are timed then lie inside one month, and close no quarter.
_DAYS_LEFT_OFF = 15
_BANKS_A_FILE = 500
_IDLE_RECORDS = sa.text("SELECT count(*) FROM fits WHERE id > :after AND subject LIKE 'SMALL%'")


class System:
    def __init__(self, listed: int, years: int) -> None:
        self.spreads = simulated_spreads(listed, years)[:-_DAYS_LEFT_OFF]
        self.dates = self.spreads.index
        self.yields = scale.simulated_yields(self.dates)
        random = np.random.default_rng(2)
        market = np.cumsum(random.normal(0, 0.009, len(self.dates)))
        own = np.cumsum(random.normal(0, 0.012, self.spreads.shape), axis=0)
        self.index = pd.Series(3000 * np.exp(market), self.dates, name="market_index")
        self.prices = 50 * np.exp(market[:, None] + own) * (self.spreads / 100) ** -0.2
        self.quarters = pd.date_range(end=self.dates[-60], periods=4 * years, freq="QE")

    def markets(self, days: slice) -> Iterator[bytes]:
        yield scale.rates(self.yields[days])
        yield self.index[days].round(2).rename_axis("date").to_csv().encode()
        step = scale.BANKS_PER_FILE if len(self.dates[days]) > 1 else self.spreads.shape[1]
        for first in range(0, self.spreads.shape[1], step):
            yield scale.curves(self.spreads.iloc[days, first : first + step])
            prices = self.prices.iloc[days, first : first + step]
            rows = prices.rename_axis(index="date", columns="institution").stack().dropna()
            shares = pd.DataFrame({"share_price": rows, "market_cap_m": 200 * rows})
            yield shares.round(2).to_csv().encode()

    def accounts(self, banks: list[str]) -> Iterator[bytes]:
        random = np.random.default_rng(len(banks))
        for first in range(0, len(banks), _BANKS_A_FILE):
            some = banks[first : first + _BANKS_A_FILE]
            keys = pd.MultiIndex.from_product([self.quarters, some], names=["date", "institution"])
            usual = {"equity_to_assets": 10, "nonperforming_loans": 1, "return_on_assets": 1}
            usual |= {"texas_ratio": 10, "uninsured_deposits_to_assets": 20, "tier1_ratio": 14}
            steps = random.normal(0, 0.03, (len(usual), len(self.quarters), len(some)))
            drift = np.exp(np.cumsum(steps, axis=1) + random.normal(0, 0.2, len(some)))
            ratios = {
                f"{n}_pct": v * d.ravel() for (n, v), d in zip(usual.items(), drift, strict=True)
            }
            yield pd.DataFrame(ratios, keys).round(2).to_csv().encode()

    def balance_sheets(self) -> bytes:
        keys = pd.MultiIndex.from_product([self.quarters, self.spreads.columns])
        sheets = pd.DataFrame({"assets_m": 100_000, "book_equity_m": 9_000}, keys)
        return sheets.rename_axis(["date", "institution"]).to_csv().encode()


class Running:
    """One installation, served and up to date, and what is measured of it."""

    def __init__(self, site: scale.Site, system: System, server: Server) -> None:
        self._site, self._system, self._server = site, system, server
        self._peak = scale.wait_for_jobs(site, server.process)
        server.wait_until_prepared()
        self._last_fit = self._scalar(sa.text("SELECT max(id) FROM fits"))
        self._days: list[float] = []
        self._preparing: list[float] = []

    def deliver(self, day: int) -> None:
        """Timed from the first upload until every model is up to date."""
        files, server = list(self._system.markets(slice(day, day + 1))), self._server
        with scale.slowest_models(self._site, f"{self._system.dates[day]:%Y-%m-%d}"):
            started = time.perf_counter()
            for content in files:
                server.api.post("/imports", files={"file": ("day.csv", content)}).raise_for_status()
            self._peak = max(self._peak, scale.wait_for_jobs(self._site, server.process))
            self._days.append(time.perf_counter() - started)
        self._preparing.append(server.wait_until_prepared())

    def figures(self) -> dict[str, float]:
        """Each ranking is of a past day that was not asked for before."""
        dates, server = [f"{day:%Y-%m-%d}" for day in self._system.dates], self._server
        whole = [server.seconds_for("/ranking", date=day) for day in dates[300::250]]
        tops = [server.seconds_for("/ranking", date=day, limit=10) for day in dates[425::250]]
        idle = self._scalar(_IDLE_RECORDS.bindparams(after=self._last_fit))
        peaks = (self._peak, server.peak_megabytes, server.process.memory_info().rss / 1e6)
        return {
            "a new day, median, s (target: a ratio of 1.25)": median(self._days),
            "preparing the pages after it, s": median(self._preparing),
            "fits recorded for banks with nothing new (target 0)": idle,
            "a day's ranking, every row, median, s (target 0.5)": median(whole),
            "the slowest, s": max(whole),
            "its first ten rows, s": median(tops),
            "the latest ranking, which is prepared, every row, s": server.seconds_for("/ranking"),
            "server's peak memory, MB (target 2,000)": max(peaks),
        }

    def _scalar(self, query: sa.TextClause) -> int:
        with self._site.engine.connect() as connection:
            return int(connection.scalar(query))


@contextmanager
def opened(home: Path, system: System, files: Iterable[bytes] = ()) -> Iterator[scale.Site]:
    with open_database(Config(home=home, database_url=None)) as engine:
        for content in files:
            import_file(engine, "simulated.csv", content)
        yield scale.Site(Installation(home), engine, system.spreads, system.yields)


def load_the_listed(home: Path, system: System, end: int) -> float:
    """With some rescues for the ranking's record. Returns the server's peak memory in the fit."""
    banks = list(system.spreads.columns)
    files = chain(system.markets(slice(end)), [system.balance_sheets()], system.accounts(banks))
    with opened(home, system, files) as site, served(site.commands) as server:
        for number, bank in enumerate(banks[:: max(len(banks) // FAILURES, 1)]):
            day = system.dates[300 + 37 * number % (len(system.dates) - 400)]
            event = {"date": f"{day:%Y-%m-%d}", "name": "Simulated", "kind": "rescue"}
            server.api.post("/events", json=event | {"institution": bank}).raise_for_status()
        with scale.slowest_models(site, "first fit"):
            return scale.wait_for_jobs(site, server.process)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--banks", type=int, default=5000)
    parser.add_argument("--listed", type=int, default=500)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--keep", type=Path)
    size = parser.parse_args()
    if size.keep and size.keep.exists():
        parser.error(f"{size.keep} exists. Its days would not be new.")
    system = System(size.listed, size.years)
    end = len(system.dates) - DAYS_TIMED
    small = [f"SMALL{number:04}" for number in range(size.banks - size.listed)]
    with ExitStack() as stack:
        folder = size.keep or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        listed, whole = folder / "listed", folder / "whole"
        print(f"{size.listed} and {size.banks} simulated banks over {size.years} years", flush=True)
        print(f"  peak memory in it: {load_the_listed(listed, system, end):,.0f} MB", flush=True)
        # As root, the database belongs to another user, which shutil would not keep.
        subprocess.run(["cp", "-a", listed, whole], check=True)
        os.sync()
        both = {}
        for banks, home, files in (
            (size.listed, listed, ()),
            (size.banks, whole, system.accounts(small)),
        ):
            site = stack.enter_context(opened(home, system, files))
            both[banks] = Running(site, system, stack.enter_context(served(site.commands)))
        for day in range(end, end + DAYS_TIMED):
            for each in list(both.values())[:: 1 if day % 2 else -1]:
                each.deliver(day)
        table = pd.DataFrame({banks: each.figures() for banks, each in both.items()})
    table["ratio"] = table[size.banks] / table[size.listed]
    print(table.to_string(float_format="{:,.2f}".format, na_rep=""))


if __name__ == "__main__":
    main()
