"""bankrisk audit"""

from typing import Annotated

import typer

from bankrisk.cli.as_of import AsOf, reading
from bankrisk.cli.terminal import print_records

commands = typer.Typer()


@commands.command()
def audit(
    limit: Annotated[int, typer.Option(metavar="N", min=1, max=10**9, help="How many.")] = 50,
    as_of: AsOf = None,
) -> None:
    """Show who changed what, newest first."""
    from bankrisk.store.access.audit import listing

    with reading(as_of) as connection:
        entries = listing(connection, None, limit)
    print_records(("at", "actor", "action", "status", "details"), entries)
