"""bankrisk import"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from bankrisk.cli.session import database
from bankrisk.cli.terminal import complain, output, warn
from bankrisk.errors import BankriskError

if TYPE_CHECKING:
    from bankrisk.operations.import_report import ImportReport

commands = typer.Typer()


@commands.command("import")
def import_files(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", readable=False)],
    kind: Annotated[
        str | None, typer.Option(metavar="K", help="Read files only as this kind, such as cds.")
    ] = None,
    institution: Annotated[
        str | None, typer.Option(metavar="ID", help="Whose data a one-institution file holds.")
    ] = None,
    source: Annotated[
        str | None, typer.Option(help="Store under this source, to correct a vendor's quotes.")
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy"] | None, typer.Option(help="How to read 01/02/2024.")
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="How to read 1,234.")
    ] = None,
    unit: Annotated[
        Literal["bp", "percent", "decimal"] | None,
        typer.Option(help="The unit of spreads, where a file does not state it."),
    ] = None,
    skip_bad_rows: Annotated[
        bool, typer.Option("--skip-bad-rows", help="Store the good rows and list the bad ones.")
    ] = False,
    again: Annotated[
        bool, typer.Option("--again", help="Apply a file even though it was imported before.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would be stored, and store nothing.")
    ] = False,
) -> None:
    """Import files, each whole or not at all. The layout is recognised from the content."""
    from bankrisk.ingest.document import MAX_FILE_BYTES
    from bankrisk.ingest.options import ImportOptions
    from bankrisk.operations.importing import import_file

    options = ImportOptions(
        kind=kind,
        institution=institution,
        source=source,
        date_order=date_order,
        decimal=decimal,
        unit=unit,
        skip_bad_rows=skip_bad_rows,
    )
    refused = queued = False
    with database() as engine:
        for path in files:
            try:
                with path.open("rb") as file:
                    content = file.read(MAX_FILE_BYTES + 1)
                report = import_file(
                    engine, path.name, content, options, dry_run=dry_run, again=again
                )
            except (BankriskError, OSError) as error:
                complain(f"{path}: {error.strerror}." if isinstance(error, OSError) else str(error))
                refused = True
            else:
                _show(report)
                queued |= report.job_id is not None
    if queued:
        output.print("Fits are queued: a running server does them, or run `bankrisk fit`.")
    if refused:
        raise typer.Exit(1)


def _show(report: "ImportReport") -> None:
    from bankrisk.ingest.parsed import some

    outcome = {"stored": "stored", "unchanged": "nothing new", "dry_run": "dry run, nothing stored"}
    output.print(f"{report.file_name} ({report.layout}): {outcome[report.status]}", style="bold")
    for table in report.tables:
        output.print(
            f"  {table.table}, {table.first_date} to {table.last_date}: {table.added:,} new, "
            f"{table.corrected:,} corrected, {table.unchanged:,} unchanged"
        )
    for new, label in ((True, "new"), (False, "known")):
        if ids := [name.institution for name in report.institutions if name.new == new]:
            output.print(f"  {label} institutions: {some(ids, 12)}")
    for row in report.rejected_rows:
        warn(f"{report.file_name}: left out {row.place}: {row.cause}")
    if unlisted := report.rejected - len(report.rejected_rows):
        warn(f"{report.file_name}: left out {unlisted:,} more")
    for warning in report.warnings:
        warn(f"{report.file_name}: {warning}")
