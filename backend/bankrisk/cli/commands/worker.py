"""bankrisk worker"""

import time

import typer

from bankrisk.cli.session import database
from bankrisk.cli.terminal import output

commands = typer.Typer()


@commands.command()
def worker() -> None:
    """Run fitting jobs until stopped. Workers on one database share each job between them."""
    from bankrisk.cli import logs
    from bankrisk.config import Config
    from bankrisk.jobs.queue import queue_outstanding
    from bankrisk.jobs.worker import running_worker
    from bankrisk.operations.feeds.nightly import fetching
    from bankrisk.operations.notifying.notifier import notifying

    logs.configure()
    with database(audited=False) as engine:
        with engine.begin() as connection:
            queue_outstanding(connection)
        with running_worker(engine, scheduling=True), notifying(engine, Config()), fetching(engine):
            output.print("Waiting for jobs. Stop with Ctrl-C.")
            # On Windows, Ctrl-C ends a sleep but not a wait for a lock.
            while True:
                time.sleep(3600)
