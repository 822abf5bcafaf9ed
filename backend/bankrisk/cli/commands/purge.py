"""bankrisk purge"""

import sys
from collections import Counter
from typing import TYPE_CHECKING, Annotated

import typer

from bankrisk.cli.session import database
from bankrisk.cli.terminal import output, print_table
from bankrisk.errors import InvalidRequestError

if TYPE_CHECKING:
    from bankrisk.operations.purging import Plan

commands = typer.Typer()


@commands.command()
def purge(
    source: Annotated[str, typer.Option(metavar="NAME", help="As the Data page lists it.")],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show it, and delete nothing.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask for confirmation.")] = False,
) -> None:
    """Delete for good a source's data and all that was derived from it, when its licence ends."""
    from bankrisk.operations import purging
    from bankrisk.store.purging import rewrite_files

    with database() as engine:
        with engine.connect() as connection:
            _show(purging.plan(connection, source))
        if dry_run:
            return
        if not yes:
            _confirm(source)
        with engine.begin() as connection:
            purged = purging.purge(connection, source)
        output.print(
            f"Deleted {purged.inputs:,} rows of inputs and {purged.estimates:,} of estimates. "
            "The refits are queued: a running server does them, or run `bankrisk fit`."
        )
        rewrite_files(engine)
    output.print("Backups, exports and the files that were imported still hold the data.")


def _show(plan: "Plan") -> None:
    rows: Counter[tuple[str, str]] = Counter()
    for holding in plan.holdings:
        rows[holding.source, holding.table] += holding.rows
    counted = ((*which, f"{count:,}") for which, count in sorted(rows.items()))
    print_table(("source", "data", "rows in all vintages"), counted)
    if plan.results:
        output.print("\nEvery vintage of these results goes too, so --as-of will not give them:")
        lost = ((model, len(subjects)) for model, subjects in plan.results.items())
        print_table(("model", "institutions or groups"), lost)


def _confirm(source: str) -> None:
    print(f"\nThis cannot be undone. To go on, type {source}: ", end="", flush=True)
    if sys.stdin.readline().strip().lower() != source.lower():
        raise InvalidRequestError("Not confirmed, so nothing was deleted. A script passes --yes.")
