"""bankrisk fetch"""

from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from bankrisk.cli.session import database
from bankrisk.cli.terminal import complain, output, warn
from bankrisk.errors import ConflictError, InvalidRequestError

if TYPE_CHECKING:
    import sqlalchemy as sa

commands = typer.Typer()


@commands.command()
def fetch(
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[fdic|treasury|ecb]...", help="With none, the nightly ones."),
    ] = None,
    since: Annotated[
        datetime | None,
        typer.Option(formats=["%Y-%m-%d"], metavar="D", help="How far back; ten years at first."),
    ] = None,
    again: Annotated[bool, typer.Option("--again", help="Ask for settled periods too.")] = False,
    confirm: Annotated[
        bool, typer.Option("--confirm", help="Store a reply that seems to be misread.")
    ] = False,
) -> None:
    """Fetch US banks' accounts or riskless rates from their public sources."""
    from bankrisk.operations.feeds import states
    from bankrisk.operations.feeds.fetching import Fetch

    sources = [states.source(name) for name in dict.fromkeys(names or ())]
    failed, stored = False, 0
    with database() as engine:
        for source in sources or map(states.source, _nightly(engine)):
            output.print(f"{source.name}: {source.description}", style="bold")
            run = Fetch(engine, source, since.date() if since else None, again, confirm, _indented)
            try:
                state = run.run()
            except ConflictError as conflict:
                error: str | None = str(conflict)
            else:
                error, stored = state.error, stored + state.stored
                for warning in state.warnings:
                    warn(warning)
            if error:
                complain(f"{source.id}: {error}")
                failed = True
    if stored:
        output.print("Fits are queued: `bankrisk serve` does them, or run `bankrisk fit`.")
    if failed:
        raise typer.Exit(1)


def _nightly(engine: "sa.Engine") -> list[str]:
    from bankrisk.operations.feeds import states

    with engine.connect() as connection:
        switched_on = [feed.id for feed in states.listing(connection) if feed.nightly]
    if not switched_on:
        raise InvalidRequestError("No feed is switched on. Name one: fdic, treasury or ecb.")
    return switched_on


def _indented(line: str) -> None:
    output.print(f"  {line}")
