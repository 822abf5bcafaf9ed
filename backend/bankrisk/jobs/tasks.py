"""Taking tasks, each the fit of one model to one subject, until none is free."""

import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

import sqlalchemy as sa

from bankrisk.fitting.engine import registry
from bankrisk.fitting.engine.runner import run_fits
from bankrisk.store.jobs import fit_tasks

# Long enough for quick fits to share a transaction's statements, and short enough that progress,
# a cancellation and other workers do not wait.
_TRANSACTION_SECONDS = 0.4
_MOST_AT_ONCE = 50
_FASTEST_GROWTH = 4
_LOOK_AGAIN_SECONDS = 0.03


@contextmanager
def taking_tasks(
    engine: sa.Engine, threads: int, models: Sequence[str], job_id: int | None = None
) -> Iterator[list[Future[None]]]:
    """Leaving the block lets the fits under way finish, and raises what stopped any thread."""
    enough = threading.Event()
    busy: set[int] = set()

    def take_until_none_is_free(thread: int) -> None:
        at_once = 1
        try:
            while not enough.is_set():
                with engine.begin() as connection:
                    if tasks := fit_tasks.reserve(connection, models, job_id, at_once):
                        busy.add(thread)
                        at_once = _do_some(connection, tasks, at_once)
                        continue
                busy.discard(thread)
                if not busy:
                    enough.set()
                # Another thread may have reserved more than it has time for, and give some back.
                enough.wait(_LOOK_AGAIN_SECONDS)
        finally:
            busy.discard(thread)

    with ThreadPoolExecutor(threads, "fit") as pool:
        takers = [pool.submit(take_until_none_is_free, number) for number in range(threads)]
        try:
            yield takers
        finally:
            enough.set()
    for taker in takers:
        taker.result()


def _do_some(connection: sa.Connection, tasks: fit_tasks.Tasks, at_once: int) -> int:
    """Returns how many to reserve next, at this pace."""
    model, started = registry.models()[tasks.model], time.perf_counter()
    done = run_fits(connection, model, tasks.subjects, tasks.job_id, _TRANSACTION_SECONDS)
    fit_tasks.remove(connection, tasks.job_id, tasks.model, done)
    in_time = int(len(done) * _TRANSACTION_SECONDS / (time.perf_counter() - started))
    return max(1, min(in_time, _FASTEST_GROWTH * at_once, _MOST_AT_ONCE))
