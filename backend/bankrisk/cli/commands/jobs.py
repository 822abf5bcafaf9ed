"""bankrisk jobs"""

from typing import Annotated

import typer

from bankrisk.cli.session import transaction
from bankrisk.cli.terminal import print_records

commands = typer.Typer(name="jobs", help="List the latest fitting jobs, or cancel one.")

_COLUMNS = ("id", "status", "queued_at", "step", "done", "total", "error")


@commands.callback(invoke_without_command=True)
def list_jobs(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        from bankrisk.store.jobs import jobs

        with transaction() as connection:
            print_records(_COLUMNS, jobs.listing(connection, None, 20))


@commands.command()
def cancel(job_id: Annotated[int, typer.Argument(metavar="ID", min=1, max=2**31 - 1)]) -> None:
    """Stop a job after the fits under way. Those that are done stay done."""
    from bankrisk.jobs import queue
    from bankrisk.store.jobs import jobs

    with transaction() as connection:
        queue.cancel(connection, job_id)
        print_records(_COLUMNS, [jobs.get(connection, job_id)])
