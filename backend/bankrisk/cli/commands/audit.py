"""bankrisk audit"""

from typing import Annotated

import typer

from bankrisk.cli.session import transaction
from bankrisk.cli.terminal import print_records

commands = typer.Typer()


@commands.command()
def audit(
    limit: Annotated[int, typer.Option(metavar="N", min=1, max=10**9, help="How many.")] = 50,
) -> None:
    """Show who changed what, newest first."""
    from bankrisk.store.access.audit import listing

    with transaction() as connection:
        entries = listing(connection, None, limit)
    print_records(("at", "actor", "action", "status", "details"), entries)
