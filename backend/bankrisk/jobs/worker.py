"""The worker: it runs jobs from the queue and, while it has none, helps with other workers'."""

import asyncio
import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

import procrastinate
import psycopg
import sqlalchemy as sa
from procrastinate.jobs import Status

from bankrisk.config import Config
from bankrisk.errors import DatabaseError, lack_of_space, one_line
from bankrisk.fitting.engine import registry
from bankrisk.jobs import schedule
from bankrisk.jobs.fit_job import FitJob, JobInterruptedError
from bankrisk.jobs.queue import FIT_TASK
from bankrisk.jobs.tasks import taking_tasks
from bankrisk.store.jobs import fit_tasks, jobs
from bankrisk.store.postgres import database, locks

log = logging.getLogger(__name__)

MAX_ATTEMPTS = 4
_HEARTBEATS_PER_TIMEOUT = 5
_RESTART_SECONDS = 2
_LOOK_FOR_TASKS_SECONDS = 0.25
_PATIENCE_AT_START_SECONDS = 10
_FAILURES_IN_A_ROW = 3
# A worker that starts deletes the record of any that has been silent this long. One that was only
# paused would beat on unseen, so this is far longer than the silence that frees a worker's job.
_FORGOTTEN_AFTER_SECONDS = 90 * 86_400


@contextmanager
def running_worker(
    engine: sa.Engine, *, only_queue: str | None = None, scheduling: bool = False
) -> Iterator[Callable[[], None]]:
    """Work for the length of the block. With `only_queue`, do nothing but that queue's jobs.

    Gives a function for whoever waits on the worker, which raises if it keeps failing.
    """
    worker = _Worker(engine, Config(), only_queue, scheduling)
    threads = [threading.Thread(target=worker.run, name="worker")]
    if only_queue is None:
        threads.append(threading.Thread(target=worker.help_others, name="helper"))
    for thread in threads:
        thread.start()
    try:
        worker.started.wait(_PATIENCE_AT_START_SECONDS)
        yield worker.check
    finally:
        worker.stopping.set()
        for thread in threads:
            thread.join()


class _Worker:
    def __init__(
        self, engine: sa.Engine, config: Config, only_queue: str | None, scheduling: bool
    ) -> None:
        self.started = threading.Event()
        self.stopping = threading.Event()
        self._has_own_job = False
        self._failures: list[str] = []
        self._engine = engine
        self._config = config
        self._queues = [only_queue] if only_queue else None
        self._scheduling = scheduling

    def run(self) -> None:
        # Windows' default loop is one that psycopg cannot use.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(self._serve())

    def check(self) -> None:
        if len(failures := self._failures) >= _FAILURES_IN_A_ROW:
            raise DatabaseError(f"The worker cannot use the database: {failures[-1]}")

    async def _serve(self) -> None:
        # procrastinate's worker returns quietly when Postgres restarts, so it is run in a loop.
        while not self.stopping.is_set():
            try:
                await self._work_until_stopped()
            except Exception as error:
                cause = lack_of_space(error) or one_line(error.__cause__ or error)
                if cause not in self._failures:
                    log.warning("The worker cannot use the database, and will try again: %s", cause)
                self._failures = [*self._failures, cause][-_FAILURES_IN_A_ROW:]
                self.started.set()
            await asyncio.to_thread(self.stopping.wait, _RESTART_SECONDS)

    def help_others(self) -> None:
        while not self.stopping.wait(_LOOK_FOR_TASKS_SECONDS):
            try:
                if not self._has_own_job:
                    self._take_others_tasks()
            except Exception as error:
                log.warning(
                    "The worker could not take tasks and will try again: %s", one_line(error)
                )
                self.stopping.wait(_RESTART_SECONDS)

    def _take_others_tasks(self) -> None:
        with self._engine.connect() as connection:
            if not fit_tasks.count(connection):
                return
        models = list(registry.models())
        with taking_tasks(self._engine, self._config.fit_threads, models) as takers:
            while wait(takers, _LOOK_FOR_TASKS_SECONDS).not_done:
                if self._has_own_job or self.stopping.is_set():
                    return

    async def _work_until_stopped(self) -> None:
        parameters = database.parameters(self._engine.url)
        # A pool that cannot connect only says, much later, that it has timed out.
        await (await psycopg.AsyncConnection.connect(**parameters)).close()
        connector = procrastinate.PsycopgConnector(
            kwargs=parameters,
            configure=database.configure_async_session,
            min_size=1,
            max_size=3,
            timeout=10,
        )
        app = procrastinate.App(connector=connector)
        retry = procrastinate.RetryStrategy(max_attempts=MAX_ATTEMPTS - 1, wait=1, linear_wait=2)
        app.task(name=FIT_TASK, pass_context=True, retry=retry)(self._fit)
        heartbeat = self._config.worker_timeout / _HEARTBEATS_PER_TIMEOUT
        async with app.open_async():
            working = asyncio.create_task(
                app.run_worker_async(
                    queues=self._queues,  # type: ignore[arg-type]
                    install_signal_handlers=False,
                    fetch_job_polling_interval=1,
                    update_heartbeat_interval=heartbeat,
                    stalled_worker_timeout=_FORGOTTEN_AFTER_SECONDS,
                    delete_jobs="successful",
                )
            )
            try:
                while not self.stopping.is_set() and not working.done():
                    await self._retry_stalled(app)
                    await asyncio.to_thread(self._keep_house)
                    self.started.set()
                    await asyncio.to_thread(self.stopping.wait, heartbeat)
                    if not working.done():
                        self._failures = []
            finally:
                working.cancel()
                with suppress(asyncio.CancelledError):
                    await working
        if not self.stopping.is_set():
            raise DatabaseError("one of the queue's connections was closed or refused")

    def _fit(self, context: procrastinate.JobContext, job_id: int) -> None:
        job = FitJob(self._engine, job_id, self._config.fit_threads, self.stopping.is_set)
        self._has_own_job = True
        try:
            job.run()
        except Exception as error:
            stopped = isinstance(error, JobInterruptedError)
            cause = "The worker stopped." if stopped else lack_of_space(error) or one_line(error)
            last_try = context.job.attempts + 1 >= MAX_ATTEMPTS
            job.update(status="failed" if last_try else "queued", error=cause[:500])
            raise
        finally:
            self._has_own_job = False

    def _keep_house(self) -> None:
        with self._engine.begin() as connection:
            jobs.fail_abandoned(connection)
            fit_tasks.drop_ended(connection)
            if self._scheduling:
                schedule.queue_what_is_due(connection, self._config, datetime.now(UTC))

    async def _retry_stalled(self, app: procrastinate.App) -> None:
        """A killed worker's job stays "doing" until someone puts it back, or gives it up."""
        manager = app.job_manager
        with self._engine.begin() as connection:
            if not locks.hold_those_free(connection, ["stalled jobs"]):
                return
            for job in await manager.get_stalled_jobs(
                task_name=FIT_TASK, seconds_since_heartbeat=self._config.worker_timeout
            ):
                job_id = int(str(job.task_kwargs["job_id"]))
                gives_up = job.attempts + 1 >= MAX_ATTEMPTS
                log.warning("The worker of job %s died", job_id, extra={"job_id": job_id})
                status = "failed" if gives_up else "queued"
                error = "The worker died while running this job."
                jobs.update(connection, job_id, status=status, error=error)
                if gives_up:
                    await manager.finish_job(job, Status.FAILED, delete_job=False)
                else:
                    await manager.retry_job(job, retry_at=datetime.now(UTC))
