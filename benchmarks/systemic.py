"""The whole systemic fit through the store, on simulated spreads.

    python -m benchmarks.systemic [--banks 100] [--years 10]

It reads the hazard model's spreads, fits both views and the alerts, and stores them. The peer is
the same mathematics on arrays, so the ratio is what reading and writing cost.
"""

import argparse
import io
import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import sqlalchemy as sa

from bankrisk.fitting.systemic import catalogue as systemic
from bankrisk.jobs.fit_job import FitJob
from bankrisk.jobs.queue import queue_fit
from bankrisk.operations.importing.files import import_file
from bankrisk.quant.systemic import views
from bankrisk.store.jobs import jobs
from bankrisk.store.postgres.database import connect
from bankrisk.store.postgres.embedded import EmbeddedPostgres
from bankrisk.store.results import fits
from benchmarks.timing import seconds

TARGET_SECONDS = 30
MODELS = [model.id for model in systemic.MODELS]


def simulated_spreads(banks: int, years: int) -> pd.DataFrame:
    """Five-year spreads in bp around one factor. A tenth of the banks join late or stop early."""
    random, days = np.random.default_rng(0), 261 * years + 1
    factor = np.cumsum(random.normal(0, 0.02, (days, 1)), axis=0)
    own = np.cumsum(random.normal(0, 0.01, (days, banks)), axis=0)
    levels = random.uniform(50, 200, banks) * np.exp(factor * random.uniform(0.6, 1.2, banks) + own)
    levels[: days // 3, ::20] = levels[2 * days // 3 :, 10::20] = np.nan
    names = [f"SIM{number:03}" for number in range(banks)]
    return pd.DataFrame(levels.round(2), pd.bdate_range("2005-01-03", periods=days), names)


def load(engine: sa.Engine, spreads: pd.DataFrame) -> None:
    """Everything that comes before the systemic fit."""
    quotes = spreads.rename_axis(index="date", columns="institution").stack().dropna()
    content = io.BytesIO()
    quotes.reset_index(name="spread_bp").assign(tenor="5Y").to_csv(content, index=False)
    import_file(engine, "simulated.csv", content.getvalue())
    fit(engine, [source.model for source in systemic.SOURCES.values()])


def fit(engine: sa.Engine, models: list[str]) -> int:
    """Returns the number of rows stored."""
    with engine.begin() as connection:
        job = queue_fit(connection, models)
    FitJob(engine, job, os.cpu_count() or 1, lambda: False).run()
    with engine.connect() as connection:
        if error := jobs.get(connection, job)["error"]:
            raise RuntimeError(error)
        return sum(f.rows_written for f in fits.outcomes(connection, fits.FitFilter(job_ids=[job])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--banks", type=int, default=100)
    parser.add_argument("--years", type=int, default=10)
    size = parser.parse_args()
    spreads = simulated_spreads(size.banks, size.years)
    dates, levels = spreads.index.to_numpy("datetime64[D]"), spreads.to_numpy() / 1e4
    rows: list[int] = []
    with (
        tempfile.TemporaryDirectory() as folder,
        EmbeddedPostgres(Path(folder) / "postgres").running() as url,
        connect(url) as engine,
    ):
        load(engine, spreads[:-1])
        whole = seconds(lambda: rows.append(fit(engine, MODELS)))
        load(engine, spreads[-1:])
        new_day = seconds(lambda: rows.append(fit(engine, MODELS)))
    arrays = seconds(
        lambda: (views.hindsight_view(dates, levels), views.as_known_view(dates, levels))
    )
    print(f"{size.banks} simulated banks over {size.years} years")
    print(f"whole fit:  {whole:.1f} s for {rows[0]:,} rows (target {TARGET_SECONDS} s at 100 × 10)")
    print(f"a new day:  {new_day:.1f} s for {rows[1]:,} rows")
    print(
        f"on arrays:  {arrays:.2f} s for both views; the whole fit is {whole / arrays:.0f} × that"
    )


if __name__ == "__main__":
    main()
