"""bankrisk fit"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from bankrisk.cli.session import database
from bankrisk.cli.terminal import complain, output

commands = typer.Typer()


@commands.command()
def fit(
    models: Annotated[
        list[str] | None, typer.Argument(metavar="[MODEL]...", help="All when none is named.")
    ] = None,
    institution: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="Only this one; may be repeated.")
    ] = None,
    full: Annotated[
        bool, typer.Option("--full", help="Recalibrate, and refit the whole history.")
    ] = False,
) -> None:
    """Run the fits that are outstanding, and wait for them."""
    from bankrisk.cli.fitting import fit_and_wait
    from bankrisk.store.results import fits

    with database() as engine:
        jobs = fit_and_wait(engine, models or (), institution or (), full=full)
        with engine.connect() as connection:
            which = fits.FitFilter(job_ids=[job["id"] for job in jobs])
            outcomes = fits.outcomes(connection, which)

    _summarise(outcomes, explain_all=bool(models))
    if jobs[-1]["status"] == "failed":
        complain(jobs[-1]["error"])
        raise typer.Exit(1)
    if jobs[-1]["status"] == "cancelled":
        complain(f"Job {jobs[-1]['id']} was cancelled.")
        raise typer.Exit(1)
    if not outcomes:
        output.print("Everything is up to date.")


def _summarise(outcomes: Sequence[Any], *, explain_all: bool) -> None:
    """Most installations lack the data for some models: those share one line."""
    from bankrisk.fitting.engine import registry
    from bankrisk.ingest.parsed import some

    idle = []
    for model in registry.models().values():
        last = {fit.subject: fit for fit in outcomes if fit.model == model.id}
        counts = Counter(fit.status for fit in last.values())
        if set(counts) == {"skipped"} and not explain_all:
            idle.append(model.id)
        elif counts:
            tally = ", ".join(f"{count} {status}" for status, count in sorted(counts.items()))
            rows = sum(fit.rows_written for fit in outcomes if fit.model == model.id)
            output.print(f"{model.name}: {tally}" + (f"; {rows:,} rows changed" if rows else ""))
            by_reason = defaultdict(list)
            for subject in sorted(subject for subject, fit in last.items() if fit.reason):
                by_reason[last[subject].reason].append(subject)
            for reason, subjects in sorted(by_reason.items(), key=lambda item: -len(item[1]))[:3]:
                output.print(f"  {some(subjects, 3)}: {reason}", style="dim")
    if idle:
        output.print(
            f"Too little data for: {', '.join(idle)}. "
            "`bankrisk fit MODEL --full` says what one needs.",
            style="dim",
        )
