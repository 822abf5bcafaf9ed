"""A fitting job: every outstanding fit that its request covers, model by model.

The worker that runs a job splits each model into a task per subject, which all workers share.
"""

import logging
import time
from collections.abc import Callable
from concurrent.futures import wait

import sqlalchemy as sa

from bankrisk import memory
from bankrisk.fitting.engine import planning, registry
from bankrisk.fitting.engine.specs import Model
from bankrisk.jobs.tasks import taking_tasks
from bankrisk.store.jobs import fit_tasks, jobs
from bankrisk.store.postgres import bulk
from bankrisk.store.results import fit_caches, fits
from bankrisk.store.tables import results

log = logging.getLogger(__name__)

_ROWS_WORTH_ANALYSING = 20_000
# So that files which never stop arriving cannot hold a job at one model.
_MOST_PASSES = 3
_PROGRESS_SECONDS = 0.3
_OTHER_WORKERS_SECONDS = 0.05


class JobInterruptedError(Exception):
    """The worker is stopping. The fits that were done stay done."""


class _JobEndedError(Exception):
    """It was cancelled, or another worker saw it through."""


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
        try:
            self._report(status="running", error=None)
            with self._engine.connect() as connection:
                request = jobs.get(connection, self._id)["request"]
            for model in registry.with_upstream(request["models"] or registry.models()):
                self._run_model(model, request["institutions"])
        except _JobEndedError:
            return
        self._tidy()
        self._conclude()

    def update(self, **fields: object) -> bool:
        with self._engine.begin() as connection:
            return jobs.update(connection, self._id, **fields)

    def _report(self, **fields: object) -> None:
        """Record progress, which is also where a job learns that it should go no further."""
        if not self.update(**fields):
            raise _JobEndedError
        if self._should_stop():
            raise JobInterruptedError

    def _run_model(self, model: Model, only: list[str]) -> None:
        if model.daily:
            with self._engine.begin() as connection:
                planning.note_new_day(connection, model, only)
        # A file that arrives meanwhile reaches only the subjects still to come. Going back for the
        # others spares later models from fitting a group on half of its day.
        failed: set[str] = set()
        for _ in range(_MOST_PASSES):
            with self._engine.connect() as connection:
                subjects = [
                    s for s in planning.outstanding(connection, model, only) if s not in failed
                ]
            if not subjects:
                return
            failed |= self._fit(model, subjects)

    def _fit(self, model: Model, subjects: list[str]) -> set[str]:
        """Returns those whose fit has crashed in this job."""
        self._report(step=model.name, done=0, total=len(subjects))
        with self._engine.begin() as connection:
            fit_tasks.add(connection, self._id, model.id, subjects)
        self._see_tasks_through(model, len(subjects))
        with self._engine.begin() as connection:
            outcomes = fits.outcomes(connection, fits.FitFilter([model.id], job_ids=[self._id]))
            if sum(outcome.rows_written for outcome in outcomes) >= _ROWS_WORTH_ANALYSING:
                bulk.refresh_statistics(connection, results.estimates)
        return {outcome.subject for outcome in outcomes if outcome.status == "failed"}

    def _see_tasks_through(self, model: Model, total: int) -> None:
        def left() -> int:
            with self._engine.connect() as connection:
                count = fit_tasks.count(connection, self._id, model.id)
            self._report(done=max(total - count, 0))
            return count

        # The last tasks may be in the hands of another worker, and come back if it dies.
        while True:
            with taking_tasks(self._engine, self._threads, [model.id], self._id) as takers:
                while wait(takers, _PROGRESS_SECONDS).not_done:
                    left()
            if not left():
                return
            time.sleep(_OTHER_WORKERS_SECONDS)

    def _tidy(self) -> None:
        """Whatever fails here, the fits are done, and the next job tidies again."""
        memory.release_unused()
        rewritten = [results.fit_caches, results.fit_tasks, results.pending_fits]
        try:
            with self._engine.begin() as connection:
                fit_caches.drop_those_of_removed_groups(connection)
            bulk.reclaim_space(self._engine, rewritten)
        except sa.exc.DBAPIError as error:
            log.warning("Could not tidy up after job %s: %s", self._id, error.orig)

    def _conclude(self) -> None:
        with self._engine.connect() as connection:
            outcomes = fits.outcomes(connection, fits.FitFilter(job_ids=[self._id], latest=True))
        failures = [
            f"{f.model} of {f.subject}: {f.reason}" for f in outcomes if f.status == "failed"
        ]
        status, count = "failed" if failures else "succeeded", len(outcomes)
        self.update(status=status, error="\n".join(failures[:20]) or None, done=count, total=count)
        log.info("Job %s %s", self._id, status, extra={"job_id": self._id, "fits": count})
