"""bankrisk feeds"""

from typing import Annotated

import typer

from bankrisk.cli.session import transaction
from bankrisk.cli.terminal import print_records

commands = typer.Typer(name="feeds", help="Show the public feeds, or switch them to run nightly.")

_Names = Annotated[list[str], typer.Argument(metavar="fdic|treasury|ecb...")]


@commands.callback(invoke_without_command=True)
def list_feeds(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        _switch([], nightly=False)


@commands.command()
def on(names: _Names) -> None:
    """Have a running server or worker fetch these every night."""
    _switch(names, nightly=True)


@commands.command()
def off(names: _Names) -> None:
    """Stop fetching these at night."""
    _switch(names, nightly=False)


def _switch(names: list[str], *, nightly: bool) -> None:
    from bankrisk.operations.feeds import states

    with transaction() as connection:
        for name in names:
            states.set_nightly(connection, name, on=nightly)
        feeds = states.listing(connection)
    print_records(
        ("id", "nightly", "status", "last_success", "error"),
        (feed.model_dump() | {"nightly": "on" if feed.nightly else "off"} for feed in feeds),
    )
