"""bankrisk ranking"""

from pathlib import Path
from typing import Annotated

import typer

from bankrisk.cli.as_of import AsOf, reading
from bankrisk.cli.output import target
from bankrisk.cli.session import Demo
from bankrisk.cli.terminal import warn
from bankrisk.errors import InvalidRequestError

commands = typer.Typer()


@commands.command()
def ranking(
    group: Annotated[str, typer.Option(metavar="G", help="A peer group.")] = "all",
    date: Annotated[
        str | None, typer.Option(metavar="D", help="YYYY-MM-DD; by default the latest.")
    ] = None,
    by: Annotated[
        str, typer.Option(help="A signal such as drawdown, or shares, cds, options or accounts.")
    ] = "ranking",
    limit: Annotated[int | None, typer.Option(min=1, help="Only the first so many.")] = None,
    as_of: AsOf = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A file instead of standard output.")
    ] = None,
    demo: Demo = False,
) -> None:
    """Write the banks to worry about as CSV, worst first, with the evidence for each."""
    from bankrisk.operations.ranking.as_csv import as_csv
    from bankrisk.operations.ranking.standings import Ranking, RankingChoice
    from bankrisk.store import properties
    from bankrisk.store.jobs import pending

    if output and output.suffix.lower() in (".xlsx", ".xls", ".parquet", ".json"):
        raise InvalidRequestError(f"The ranking is written as CSV: end {output.name} in .csv.")
    choice = RankingChoice.model_validate({"group": group, "date": date, "by": by})
    with reading(as_of, demo=demo) as connection:
        found = Ranking(connection, choice.group, choice.date, choice.by)
        rows = found.rows(found.order()[:limit])
        with target(output) as file:
            file.write(as_csv(rows, simulated=properties.is_simulated(connection)))
        for warning in found.warnings():
            warn(warning)
        if as_of and not rows:
            warn("--as-of is when the data were stored; for a market date use --date.")
        if not as_of and pending.count(connection):
            warn("Some inputs have changed since the last fit. Run `bankrisk fit`.")
