"""A fitting job: every outstanding fit that its request covers, model by model."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed

import sqlalchemy as sa

from bankrisk.fitting import planning, registry
from bankrisk.fitting.runner import run_fit
from bankrisk.fitting.specs import Model
from bankrisk.store import bulk, fits, jobs
from bankrisk.store.tables.results import estimates

_ROWS_WORTH_ANALYSING = 20_000


class JobInterruptedError(Exception):
    """The worker is stopping. The fits that were done stay done."""


class FitJob:
    """Safe to run twice, or beside another job: a fit that is no longer owed is passed over."""

    def __init__(
        self, engine: sa.Engine, job_id: int, threads: int, should_stop: Callable[[], bool]
    ) -> None:
        self._engine = engine
        self._id = job_id
        self._threads = threads
        self._should_stop = should_stop

    def run(self) -> None:
        self.update(status="running", error=None)
        with self._engine.connect() as connection:
            request = jobs.get(connection, self._id)["request"]
        for model in registry.with_upstream(request["models"] or registry.models()):
            self._run_model(model, request["institutions"])
        with self._engine.connect() as connection:
            outcomes = fits.outcomes(connection, fits.FitFilter(job_ids=[self._id], latest=True))
        failures = [
            f"{f.model} of {f.subject}: {f.reason}" for f in outcomes if f.status == "failed"
        ]
        self.update(
            status="failed" if failures else "succeeded",
            error="\n".join(failures[:20]) or None,
            done=len(outcomes),
            total=len(outcomes),
        )

    def update(self, **fields: object) -> None:
        with self._engine.begin() as connection:
            jobs.update(connection, self._id, **fields)

    def _run_model(self, model: Model, only: list[str]) -> None:
        with self._engine.connect() as connection:
            subjects = planning.outstanding(connection, model, only)
        if not subjects:
            return
        self.update(step=model.name, done=0, total=len(subjects))
        pool = ThreadPoolExecutor(self._threads, "fit")
        try:
            runs = [pool.submit(run_fit, self._engine, model, s, self._id) for s in subjects]
            for done, run in enumerate(as_completed(runs), start=1):
                run.result()
                self.update(done=done)
                if self._should_stop():
                    raise JobInterruptedError
        finally:
            pool.shutdown(cancel_futures=True)
        with self._engine.begin() as connection:
            outcomes = fits.outcomes(connection, fits.FitFilter([model.id], job_ids=[self._id]))
            if sum(outcome.rows_written for outcome in outcomes) >= _ROWS_WORTH_ANALYSING:
                bulk.refresh_statistics(connection, estimates)
