"""Running a fitting job from a terminal, with progress."""

import math
import time
import uuid
from collections.abc import Sequence

import sqlalchemy as sa
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from bankrisk.cli.terminal import messages
from bankrisk.config import Config
from bankrisk.jobs.queue import SHARED_QUEUE, queue_fit
from bankrisk.jobs.worker import running_worker
from bankrisk.operations.notifying.notifier import notify
from bankrisk.store.jobs import jobs

# Where no progress bar can be drawn, only a step that keeps the user waiting gets a line.
_SECONDS_UNANNOUNCED = 2


def fit_and_wait(
    engine: sa.Engine,
    models: Sequence[str] = (),
    institutions: Sequence[str] = (),
    *,
    full: bool = False,
) -> list[sa.RowMapping]:
    """Queue a job and work until it has ended; returns it and the earlier jobs seen through.

    A running server's worker may take a job first, and is then waited for.
    """
    # A narrowed request has a queue of its own, so that this process does nothing else.
    narrowed = bool(models or institutions)
    queue = f"own-{uuid.uuid4().hex}" if narrowed else SHARED_QUEUE
    with engine.begin() as connection:
        earlier = [] if narrowed else jobs.unfinished_ids(connection)
        job_id = queue_fit(connection, models, institutions, full=full, queue=queue)
    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    with (
        running_worker(engine, only_queue=queue if narrowed else None) as check_worker,
        Progress(
            *columns, console=messages, transient=True, disable=not messages.is_terminal
        ) as bar,
    ):
        task, step = bar.add_task("Waiting for the queue", total=None), None
        announce_at = math.inf
        while True:
            with engine.connect() as connection:
                watched = [jobs.get(connection, each) for each in (*earlier, job_id)]
            if watched[-1]["status"] in jobs.FINISHED:
                # Without a server, nothing else would send the alerts that these fits raised.
                notify(engine, Config())
                return watched
            check_worker()
            if active := next((job for job in reversed(watched) if job["step"]), None):
                if active["step"] != step:
                    step, announce_at = active["step"], time.monotonic() + _SECONDS_UNANNOUNCED
                if not messages.is_terminal and time.monotonic() >= announce_at:
                    messages.print(f"{step}: {active['total']} to fit")
                    announce_at = math.inf
                bar.update(task, description=step, completed=active["done"], total=active["total"])
            time.sleep(0.1)
