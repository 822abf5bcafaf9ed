"""The running service at two sizes, on simulated daily CDS curves and rates.

    python -m benchmarks.scale [--institutions 50 500] [--years 10] [--readers 50]

Every model runs, in real server and worker processes on an embedded Postgres. The peer of each
figure is the same figure at the first size.
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx
import numpy as np
import pandas as pd
import psutil
import sqlalchemy as sa

from bankrisk.config import Config
from bankrisk.jobs.queue import queue_fit
from bankrisk.operations.importing.files import import_file
from bankrisk.store.jobs import jobs
from bankrisk.store.postgres import vital_signs
from bankrisk.store.postgres.database import open_database
from benchmarks.systemic import simulated_spreads
from benchmarks.timing import seconds
from tests.support.made_up import TENORS
from tests.support.processes import Installation, url_of

BANKS_PER_FILE = 50
# With ten years these close a quarter, which recalibrates the slope study, and open a month.
NEW_DAYS = 8
RATE_TENORS = {"3M": 0.25, "6M": 0.5} | {f"{n}Y": n for n in (1, 2, 3, 5, 7, 10, 20, 30)}
LATENCY_SAMPLES = 500
YEARS_OF_DAILY_FITS = 5
READING_SECONDS = 15
INSTITUTION_MODELS = ["hazard", "distance"]
_SECONDS_BY_MODEL = sa.text("""
    SELECT model, extract(epoch FROM sum(gap)) AS took FROM (
        SELECT model, known_at - coalesce(lag(known_at) OVER (ORDER BY known_at), :since) AS gap
        FROM fits WHERE known_at > :since
    ) gaps GROUP BY model ORDER BY took DESC LIMIT 5
""")
# Copies of the last new day's records, which leave every subject's standing as it is.
_AGE_THE_LOG = sa.text("""
    INSERT INTO fits (model, subject, status, reason, settings, diagnostics, code_version,
        model_version, calibration_id, calibrated_through, known_at)
    SELECT model, subject, status, reason, settings, diagnostics, code_version,
        model_version, calibration_id, calibrated_through, known_at
    FROM generate_series(1, :days) day, fits
    WHERE job_id = (SELECT max(job_id) FROM fits) AND subject <> 'all' ORDER BY day
""")


@dataclass(frozen=True)
class Site:
    commands: Installation
    engine: sa.Engine
    spreads: pd.DataFrame
    yields: pd.DataFrame


def curves(spreads: pd.DataFrame) -> bytes:
    """Six tenors through each five-year spread, flatter as it widens."""
    five = spreads.rename_axis(index="date", columns="institution").stack().dropna()
    slope = (0.35 - 0.2 * np.log(five / 100)).clip(-0.1, 0.6)
    tenors = {f"{years}Y": (five * (years / 5) ** slope).round(2) for years in TENORS}
    return pd.concat(tenors, names=["tenor"]).rename("spread_bp").to_csv().encode()


def simulated_yields(dates: pd.Index) -> pd.DataFrame:
    """Par yields in percent, whose level and slope wander."""
    random = np.random.default_rng(1)
    level, slope = np.cumsum(random.normal(0, 0.02, (2, len(dates), 1)), axis=1)
    shape = np.exp(-np.array(list(RATE_TENORS.values())) / 4)
    noise = random.normal(0, 0.01, (len(dates), len(shape)))
    return pd.DataFrame(4 + level - (1.5 + slope) * shape + noise, dates, list(RATE_TENORS))


def rates(yields: pd.DataFrame) -> bytes:
    rows = yields.round(2).rename_axis(index="date", columns="tenor").stack()
    return rows.reset_index(name="rate_pct").assign(currency="USD").to_csv(index=False).encode()


@contextmanager
def loaded_site(institutions: int, years: int) -> Iterator[Site]:
    """With all but the last days imported, and nothing fitted."""
    spreads = simulated_spreads(institutions, years)
    yields = simulated_yields(spreads.index)
    with (
        tempfile.TemporaryDirectory() as home,
        open_database(Config(home=Path(home), database_url=None)) as engine,
    ):
        import_file(engine, "rates.csv", rates(yields[:-NEW_DAYS]))
        for first in range(0, institutions, BANKS_PER_FILE):
            some = spreads.iloc[:-NEW_DAYS, first : first + BANKS_PER_FILE]
            import_file(engine, f"curves-{first}.csv", curves(some))
        yield Site(Installation(home), engine, spreads, yields)


def wait_for_jobs(site: Site, watched: psutil.Process | None = None) -> float:
    """Returns the most memory that the watched process held meanwhile, in MB."""
    peak = 0
    while True:
        peak = max(peak, watched.memory_info().rss if watched else 0)
        with site.engine.connect() as connection:
            if not jobs.unfinished_ids(connection):
                if error := jobs.listing(connection, None, 1)[0]["error"]:
                    raise RuntimeError(error)
                return peak / 1e6
        time.sleep(0.1)


@contextmanager
def slowest_models(site: Site, what: str) -> Iterator[None]:
    with site.engine.connect() as connection:
        since = connection.scalar(sa.select(sa.func.now()))
    yield
    with site.engine.connect() as connection:
        rows = connection.execute(_SECONDS_BY_MODEL, {"since": since})
        print(
            f"  {what}: " + ", ".join(f"{model} {took:.1f} s" for model, took in rows), flush=True
        )


def new_days(site: Site, api: httpx.Client) -> dict[str, float]:
    """From the first upload until every model is up to date."""

    def deliver(what: str, *files: bytes) -> float:
        with slowest_models(site, what):
            started = time.perf_counter()
            for content in files:
                api.post("/imports", files={"file": ("day.csv", content)}).raise_for_status()
            wait_for_jobs(site)
            return time.perf_counter() - started

    *days, last = site.spreads.index[-NEW_DAYS:]
    times = [
        deliver(f"{day:%Y-%m-%d}", rates(site.yields.loc[[day]]), curves(site.spreads.loc[[day]]))
        for day in days
    ]
    times.append(deliver(f"{last:%Y-%m-%d}, quotes", curves(site.spreads.loc[[last]])))
    return {
        "a new day, median, s (target 30)": float(np.median(times)),
        "a new day, slowest, s": max(times),
        "its rates, once it is fitted, s": deliver("its rates", rates(site.yields.loc[[last]])),
    }


def age_the_log(site: Site) -> None:
    with site.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        connection.execute(_AGE_THE_LOG, {"days": 261 * YEARS_OF_DAILY_FITS})
        connection.execute(sa.text("VACUUM ANALYZE fits"))


def latest_milliseconds(site: Site, api: httpx.Client) -> float:
    """The 95th percentile for every measure of one bank, taking the banks in turn."""

    def ask(bank: str) -> float:
        query = {"institution": bank}
        return seconds(lambda: api.get("/estimates/latest", params=query).raise_for_status())

    times = [ask(bank) for bank in np.resize(site.spreads.columns, LATENCY_SAMPLES)]
    return 1000 * float(np.percentile(times, 95))


def read_during_a_refit(site: Site, api: httpx.Client, readers: int) -> list[bool]:
    """Whether each request got a whole curve. Every one starts while the refit runs."""

    def read(number: int) -> bool:
        bank = site.spreads.columns[number % site.spreads.shape[1]]
        try:
            reply = api.get("/estimates/latest", params={"institution": bank, "measure": "cds_pd"})
        except httpx.HTTPError:
            return False
        return reply.status_code == 200 and len(reply.json()["data"]) == len(TENORS)

    def keep_reading(number: int) -> list[bool]:
        outcomes = []
        while refitting:
            outcomes.append(read(number))
        return outcomes

    # A new recovery changes every curve, so the refit rewrites the rows that are being read.
    changed = api.patch("/models/hazard/settings", json={"senior_recovery": 0.35})
    changed.raise_for_status()
    refitting, deadline = True, time.monotonic() + READING_SECONDS
    with ThreadPoolExecutor(readers) as pool:
        running = [pool.submit(keep_reading, number) for number in range(readers)]
        while refitting:
            time.sleep(0.2)
            with site.engine.connect() as connection:
                refitting = bool(jobs.unfinished_ids(connection)) and time.monotonic() < deadline
    return [outcome for reader in running for outcome in reader.result()]


def measure(institutions: int, years: int, readers: int) -> dict[str, float]:
    print(f"{institutions} simulated institutions over {years} years", flush=True)
    figures: dict[str, float] = {}
    with (
        loaded_site(institutions, years) as site,
        site.commands.running("serve", "--port", 0) as server,
        httpx.Client(base_url=f"{url_of(server)}/api/v1", timeout=120, trust_env=False) as api,
    ):
        with slowest_models(site, "full fit"):
            started = time.perf_counter()
            memory = wait_for_jobs(site, psutil.Process(server.pid))
            figures["full fit, s"] = time.perf_counter() - started
        figures["server's peak memory, MB (target 2,000)"] = memory
        with site.engine.connect() as connection:
            figures["database, MB"] = vital_signs.read(connection).size_bytes / 1e6
        figures |= new_days(site, api)
        figures["latest, 95th percentile, ms (target 20)"] = latest_milliseconds(site, api)
        age_the_log(site)
        aged = f"the same after {YEARS_OF_DAILY_FITS} years of daily fits, ms"
        figures[aged] = latest_milliseconds(site, api)
        outcomes = read_during_a_refit(site, api, readers)
        figures[f"requests by {readers} readers in a refit"] = len(outcomes)
        figures["of which failed (target 0)"] = outcomes.count(False)
    return figures


def refit_seconds_by_workers(institutions: int, years: int) -> list[float]:
    """With one worker process and with two, of one thread each."""

    def refit() -> None:
        with site.engine.begin() as connection:
            queue_fit(connection, INSTITUTION_MODELS, full=True)
        wait_for_jobs(site)

    with loaded_site(institutions, years) as site, ExitStack() as workers:
        site.commands.environment["BANKRISK_FIT_THREADS"] = "1"
        second = workers.enter_context(ExitStack())
        workers.enter_context(site.commands.running("worker"))
        second.enter_context(site.commands.running("worker"))
        wait_for_jobs(site)
        with_two = seconds(refit)
        second.close()
        return [seconds(refit), with_two]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--institutions", type=int, nargs="+", default=[50, 500])
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--readers", type=int, default=50)
    parser.add_argument("--no-second-worker", action="store_true")
    size = parser.parse_args()
    if not size.no_second_worker:
        # This comes first because it also compiles the kernels.
        one, two = refit_seconds_by_workers(size.institutions[0], size.years)
        print(
            f"Refitting {' and '.join(INSTITUTION_MODELS)} of {size.institutions[0]} institutions: "
            f"{one:.1f} s with one worker, {two:.1f} s with two, a gain of {one / two:.2f} ×",
            flush=True,
        )
    table = pd.DataFrame()
    for count in size.institutions:
        table[count] = pd.Series(measure(count, size.years, size.readers))
        # The larger size takes long enough that the smaller one's figures should not wait.
        print(table[[count]].to_string(float_format="{:,.1f}".format), flush=True)
    table[f"× the first ({size.institutions[-1] / size.institutions[0]:g} is linear)"] = (
        table.iloc[:, -1] / table.iloc[:, 0]
    )
    print(table.to_string(float_format="{:,.1f}".format, na_rep=""))


if __name__ == "__main__":
    main()
