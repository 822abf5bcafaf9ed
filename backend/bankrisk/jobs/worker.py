"""The worker: a background thread that takes jobs from the queue until it is told to stop."""

import asyncio
import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

import procrastinate
import sqlalchemy as sa
from procrastinate.jobs import Status

from bankrisk.jobs.fit_job import FitJob, JobInterruptedError
from bankrisk.jobs.queue import FIT_TASK
from bankrisk.store import jobs
from bankrisk.store.database import libpq_url

log = logging.getLogger(__name__)

MAX_ATTEMPTS = 4
_STALL_CHECK_SECONDS = 15
_RESTART_SECONDS = 2


@contextmanager
def running_worker(
    engine: sa.Engine, threads: int, queues: list[str] | None = None
) -> Iterator[None]:
    """Work for the length of the block, on every queue unless some are named."""
    worker = _Worker(engine, threads, queues)
    thread = threading.Thread(target=lambda: asyncio.run(worker.serve()), name="worker")
    thread.start()
    try:
        yield
    finally:
        worker.stopping.set()
        thread.join()


class _Worker:
    def __init__(self, engine: sa.Engine, threads: int, queues: list[str] | None) -> None:
        self.stopping = threading.Event()
        self._engine = engine
        self._threads = threads
        self._queues = queues

    async def serve(self) -> None:
        # procrastinate's worker returns quietly when Postgres restarts, so it is run in a loop.
        while not self.stopping.is_set():
            try:
                await self._work_until_stopped()
            except Exception as error:
                log.warning("The worker lost the database and will try again: %s", error)
            await asyncio.to_thread(self.stopping.wait, _RESTART_SECONDS)

    async def _work_until_stopped(self) -> None:
        connector = procrastinate.PsycopgConnector(
            conninfo=libpq_url(self._engine), min_size=1, max_size=3, timeout=10
        )
        app = procrastinate.App(connector=connector)
        retry = procrastinate.RetryStrategy(max_attempts=MAX_ATTEMPTS - 1, wait=1, linear_wait=2)
        app.task(name=FIT_TASK, pass_context=True, retry=retry)(self._fit)
        async with app.open_async():
            working = asyncio.create_task(
                app.run_worker_async(queues=self._queues, install_signal_handlers=False)  # type: ignore[arg-type]
            )
            try:
                while not self.stopping.is_set() and not working.done():
                    await self._retry_stalled(app)
                    await asyncio.to_thread(self.stopping.wait, _STALL_CHECK_SECONDS)
            finally:
                working.cancel()
                with suppress(asyncio.CancelledError):
                    await working

    def _fit(self, context: procrastinate.JobContext, job_id: int) -> None:
        job = FitJob(self._engine, job_id, self._threads, self.stopping.is_set)
        try:
            job.run()
        except Exception as error:
            cause = "The worker stopped." if isinstance(error, JobInterruptedError) else str(error)
            last_try = context.job.attempts + 1 >= MAX_ATTEMPTS
            job.update(status="failed" if last_try else "queued", error=cause[:500])
            raise

    async def _retry_stalled(self, app: procrastinate.App) -> None:
        """A killed worker's job stays "doing" until someone puts it back, or gives it up."""
        manager = app.job_manager
        for job in await manager.get_stalled_jobs(task_name=FIT_TASK):
            gives_up = job.attempts + 1 >= MAX_ATTEMPTS
            with self._engine.begin() as connection:
                jobs.update(
                    connection,
                    int(str(job.task_kwargs["job_id"])),
                    status="failed" if gives_up else "queued",
                    error="The worker died while running this job.",
                )
            if gives_up:
                await manager.finish_job(job, Status.FAILED, delete_job=False)
            else:
                await manager.retry_job(job, retry_at=datetime.now(UTC))
