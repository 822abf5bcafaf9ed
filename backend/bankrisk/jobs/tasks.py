"""Taking tasks, each the fit of one model to one subject, until none is free."""

import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager

import sqlalchemy as sa

from bankrisk.fitting import registry
from bankrisk.fitting.runner import run_fit
from bankrisk.store import fit_tasks


@contextmanager
def taking_tasks(
    engine: sa.Engine, threads: int, models: Sequence[str], job_id: int | None = None
) -> Iterator[list[Future[None]]]:
    """Leaving the block lets the fits under way finish, and raises what stopped any thread."""
    enough = threading.Event()

    def take_until_none_is_free() -> None:
        while not enough.is_set():
            with engine.begin() as connection:
                if (task := fit_tasks.take(connection, models, job_id)) is None:
                    return
                run_fit(connection, registry.models()[task.model], task.subject, task.job_id)

    with ThreadPoolExecutor(threads, "fit") as pool:
        takers = [pool.submit(take_until_none_is_free) for _ in range(threads)]
        try:
            yield takers
        finally:
            enough.set()
    for taker in takers:
        taker.result()
