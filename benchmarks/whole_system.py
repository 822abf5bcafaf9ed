"""A whole banking system, simulated: thousands of banks with accounts, and some with markets too.

    python -m benchmarks.whole_system [--banks 5000] [--listed 500] [--years 10] [--home FOLDER]

The listed banks are loaded and timed first, and are the peer. The others then join the same
installation. With `--home` it is kept, for `benchmarks.dashboard`.
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import httpx
import numpy as np
import pandas as pd
import psutil
import sqlalchemy as sa

from bankrisk.config import Config
from bankrisk.operations.importing.files import import_file
from bankrisk.store.postgres.database import open_database
from benchmarks import scale
from benchmarks.systemic import simulated_spreads
from benchmarks.timing import seconds
from tests.support.processes import Installation, url_of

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


def measure(
    site: scale.Site, system: System, files: Iterator[bytes], days: range
) -> dict[str, float]:
    for content in files:
        import_file(site.engine, "simulated.csv", content)
    with (
        site.commands.running("serve", "--port", 0) as server,
        httpx.Client(base_url=f"{url_of(server)}/api/v1", timeout=120, trust_env=False) as api,
    ):
        process = psutil.Process(server.pid)

        def deliver(day: int) -> float:
            with scale.slowest_models(site, f"{system.dates[day]:%Y-%m-%d}"):
                contents, started = list(system.markets(slice(day, day + 1))), time.perf_counter()
                for content in contents:
                    api.post("/imports", files={"file": ("day.csv", content)}).raise_for_status()
                peaks.append(scale.wait_for_jobs(site, process))
                return time.perf_counter() - started

        def ranking(**query: int) -> float:
            asked = [{}, *({"date": f"{day:%Y-%m-%d}"} for day in system.dates[300::250])]
            get = lambda each: api.get("/ranking", params=each | query).raise_for_status()  # noqa: E731
            return float(np.median([seconds(lambda e=each: get(e)) for each in asked]))

        banks = api.get("/groups").json()["data"][0]["members"]
        for number, bank in enumerate(banks[:: max(len(banks) // FAILURES, 1)]):
            day = system.dates[300 + 37 * number % (len(system.dates) - 400)]
            event = {"date": f"{day:%Y-%m-%d}", "name": "Simulated", "kind": "rescue"}
            api.post("/events", json=event | {"institution": bank}).raise_for_status()
        with scale.slowest_models(site, "first fit"):
            started = time.perf_counter()
            peaks = [scale.wait_for_jobs(site, process)]
            figures = {"fitting what was loaded, s": time.perf_counter() - started}
        with site.engine.connect() as connection:
            last_fit = connection.scalar(sa.text("SELECT max(id) FROM fits"))
        figures["a new day, median, s"] = float(np.median([deliver(day) for day in days]))
        with site.engine.connect() as connection:
            idle = connection.scalar(_IDLE_RECORDS, {"after": last_fit})
        figures["fits recorded for banks with nothing new (target 0)"] = idle
        figures["a day's ranking, every row, s (target 0.5)"] = ranking()
        figures["its first ten rows, s"] = ranking(limit=10)
        peaks.append(process.memory_info().rss / 1e6)
        return figures | {"server's peak memory, MB (target 2,000)": max(peaks)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--banks", type=int, default=5000)
    parser.add_argument("--listed", type=int, default=500)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--home", type=Path)
    size = parser.parse_args()
    system = System(size.listed, size.years)
    end = len(system.dates) - 2 * DAYS_TIMED
    small = [f"SMALL{number:04}" for number in range(size.banks - size.listed)]

    def of_the_listed() -> Iterator[bytes]:
        yield from system.markets(slice(end))
        yield system.balance_sheets()
        yield from system.accounts(list(system.spreads.columns))

    with ExitStack() as stack:
        home = size.home or Path(stack.enter_context(tempfile.TemporaryDirectory()))
        engine = stack.enter_context(open_database(Config(home=home, database_url=None)))
        site = scale.Site(Installation(home), engine, system.spreads, system.yields)
        table = pd.DataFrame()
        for banks, files, first in (
            (size.listed, of_the_listed(), end),
            (size.banks, system.accounts(small), end + DAYS_TIMED),
        ):
            print(f"{banks} simulated banks over {size.years} years", flush=True)
            table[banks] = pd.Series(measure(site, system, files, range(first, first + DAYS_TIMED)))
            print(table[[banks]].to_string(float_format="{:,.2f}".format), flush=True)
    table["ratio (a new day's target is 1.25)"] = table[size.banks] / table[size.listed]
    print(table.to_string(float_format="{:,.2f}".format, na_rep=""))


if __name__ == "__main__":
    main()
