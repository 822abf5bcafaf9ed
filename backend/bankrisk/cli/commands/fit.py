"""bankrisk fit"""

from typing import Annotated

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
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Also say what each model lacks, and for whom.")
    ] = False,
) -> None:
    """Run the fits that are outstanding, and wait for them."""
    from bankrisk.cli import fit_reports
    from bankrisk.cli.fitting import fit_and_wait
    from bankrisk.fitting.engine import registry
    from bankrisk.store.results import fits

    with database() as engine:
        jobs = fit_and_wait(engine, models or (), institution or (), full=full)
        with engine.connect() as connection:
            outcomes = fits.outcomes(connection, fits.FitFilter(job_ids=[j["id"] for j in jobs]))
            named = [registry.model(name).id for name in models or ()]
            asked = jobs[-1]["request"]["institutions"]
            subjects = [*asked, fits.WITHOUT_DATA] if asked else None
            which = fits.FitFilter(named or None, subjects, latest=True)
            latest = fits.outcomes(connection, which) if verbose or named else []

    done = fit_reports.work_done(outcomes)
    for line in done:
        output.print(line)
    # A model that was asked for by name and has no answer at all says why without being asked.
    answered = {fit.model for fit in latest if fit.status == "fitted"}
    explained = [fit for fit in latest if verbose or fit.model not in answered]
    lacking = fit_reports.data_lacking(explained)
    for line in lacking:
        output.print(line, style="dim")
    if jobs[-1]["status"] == "failed":
        complain(jobs[-1]["error"])
        raise typer.Exit(1)
    if jobs[-1]["status"] == "cancelled":
        complain(f"Job {jobs[-1]['id']} was cancelled.")
        raise typer.Exit(1)
    if not lacking and any(fit.status == "skipped" for fit in outcomes):
        output.print("Some models lack data: `bankrisk fit --verbose` says which.", style="dim")
    elif not done and not lacking:
        output.print("Everything is up to date.")
