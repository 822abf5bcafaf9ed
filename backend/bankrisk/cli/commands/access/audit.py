"""bankrisk audit"""

from typing import Annotated

import typer

from bankrisk.cli.as_of import AsOf, reading
from bankrisk.cli.terminal import print_records

commands = typer.Typer()


@commands.command()
def audit(
    limit: Annotated[int, typer.Option(metavar="N", min=1, max=10**9, help="How many.")] = 50,
    actor: Annotated[str, typer.Option(help="Only where the name contains this.")] = "",
    action: Annotated[
        str, typer.Option(help="Only where it contains this, such as download.")
    ] = "",
    as_of: AsOf = None,
) -> None:
    """Show who changed what, newest first."""
    from bankrisk.store.access.audit import listing

    with reading(as_of) as connection:
        entries = listing(connection, None, limit, actor, action)
    print_records(("at", "actor", "action", "status", "details"), entries)
