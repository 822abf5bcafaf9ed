"""bankrisk export"""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from bankrisk.cli.as_of import AsOf, reading
from bankrisk.cli.output import target
from bankrisk.cli.session import Demo
from bankrisk.cli.terminal import warn
from bankrisk.errors import InvalidRequestError
from bankrisk.tiers import Tier

commands = typer.Typer()
_AS_OF_HINT = " --as-of is when they were stored; for market dates use --start and --end."
Day = Annotated[str | None, typer.Option(metavar="D", help="YYYY-MM-DD, included.")]


@commands.command()
def export(
    measure: Annotated[str, typer.Argument(help="An id from `bankrisk measures`.")],
    institution: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Or a group; may be repeated.")
    ] = None,
    horizon: Annotated[
        list[float] | None, typer.Option(metavar="YEARS", help="May be repeated.")
    ] = None,
    tier: Annotated[Tier | None, typer.Option()] = None,
    group: Annotated[str, typer.Option(help="For measures that compare with peers.")] = "all",
    start: Day = None,
    end: Day = None,
    as_of: AsOf = None,
    file_format: Annotated[
        Literal["csv", "json", "xlsx", "parquet"] | None,
        typer.Option("--format", help="By default the output's ending, or csv."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A file instead of standard output.")
    ] = None,
    demo: Demo = False,
) -> None:
    """Write a measure's estimates or a stored input, as decimals, in the API's columns."""
    from bankrisk.operations.estimates import exporting, selecting
    from bankrisk.store.jobs import pending
    from bankrisk.store.results import estimate_reads

    ending = output.suffix.lower().lstrip(".") if output else ""
    if ending == "xls" and not file_format:
        raise InvalidRequestError("The old xls format cannot be written: end the name in .xlsx.")
    chosen = file_format or (ending if ending in exporting.WRITERS else "csv")
    if chosen in ("xlsx", "parquet") and output is None and sys.stdout.isatty():
        raise InvalidRequestError(f"{chosen} is not text: pass --output FILE, or redirect it.")
    query = selecting.EstimateQuery.model_validate(
        {"measure": [measure], "institution": institution or [], "horizon": horizon or []}
        | {"tier": tier, "group": group, "start": start, "end": end, "as_of": as_of}
    )
    with reading(as_of, demo=demo) as connection:
        selection = selecting.select(connection, query)
        with target(output) as file:
            exporting.WRITERS[chosen](exporting.row_batches(connection, selection), file)
        if not estimate_reads.page(connection, selection, None, 1):
            for reason in [
                "No estimates match." + _AS_OF_HINT * bool(as_of),
                *selecting.reasons_for_gaps(connection, selection),
            ]:
                warn(reason)
        if not as_of and pending.count(connection):
            warn("Some inputs have changed since the last fit. Run `bankrisk fit`.")
