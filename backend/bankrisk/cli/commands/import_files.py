"""bankrisk import"""

import glob
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from bankrisk.cli.session import database
from bankrisk.cli.terminal import complain, output, warn
from bankrisk.errors import BankriskError

if TYPE_CHECKING:
    import sqlalchemy as sa

    from bankrisk.ingest.options import ImportOptions
    from bankrisk.operations.importing.report import ImportReport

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
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="The day of a file that gives none.")
    ] = None,
    source: Annotated[
        str | None, typer.Option(help="Store under this source, to correct a vendor's quotes.")
    ] = None,
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None, typer.Option(help="How to read 01/02/2024.")
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, typer.Option(help="How to read 1,234.")
    ] = None,
    unit: Annotated[
        Literal["bp", "percent", "decimal"] | None,
        typer.Option(help="The unit of spreads or rates, where a file does not state it."),
    ] = None,
    money: Annotated[
        Literal["units", "thousands", "millions", "billions"] | None,
        typer.Option(help="The unit of amounts of money, where a file does not state it."),
    ] = None,
    treat_as: Annotated[
        Literal["bank", "nonbank"] | None,
        typer.Option("--as", help="What its firms are, where no directory or sector says."),
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(help="The code page of a text file, such as cp1251.")
    ] = None,
    mapped: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="COLUMN=HEADER", help="Which header holds a column."),
    ] = None,
    fill: Annotated[
        list[str] | None,
        typer.Option(metavar="COLUMN=VALUE", help="A column that the file lacks: tenor=5Y."),
    ] = None,
    save_mapping: Annotated[
        str | None, typer.Option(metavar="NAME", help="Reuse the options for the same header.")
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
    """Import files, folders or patterns: each file whole or not at all, known by its content."""
    from bankrisk.ingest.options import ImportOptions
    from bankrisk.operations.importing.files import import_file

    options = ImportOptions(
        kind=kind,
        institution=institution,
        date=date,
        source=source,
        date_order=date_order,
        decimal=decimal,
        unit=unit,
        money=money,
        treat_as=treat_as,
        encoding=encoding,
        map=mapped or [],
        fill=fill or [],
        skip_bad_rows=skip_bad_rows,
    )
    refused = queued = False
    with database() as engine:
        for path in _expanded(files):
            try:
                with path.open("rb") as file:
                    report = import_file(
                        engine,
                        path.name,
                        file if file.seekable() else file.read(),
                        options,
                        dry_run=dry_run,
                        again=again,
                        save_mapping=save_mapping,
                    )
            except (BankriskError, OSError) as error:
                if dry_run and getattr(error, "problems", None) and path.is_file():
                    _preview_good_rows(engine, path, options)
                cause = "it holds no data file" if path.is_dir() else getattr(error, "strerror", "")
                complain(f"{path}: {cause}." if cause else str(error))
                refused = True
            else:
                _show(report)
                queued |= report.job_id is not None
    if queued:
        output.print("Fits are queued: a running server does them, or run `bankrisk fit`.")
    if refused:
        raise typer.Exit(1)


def _preview_good_rows(engine: "sa.Engine", path: Path, options: "ImportOptions") -> None:
    """A dry run shows what a file with bad rows holds, before saying that it would be refused."""
    from bankrisk.operations.importing.files import import_file

    lenient = options.model_copy(update={"skip_bad_rows": True})
    with suppress(BankriskError, OSError), path.open("rb") as file:
        _show(import_file(engine, path.name, file, lenient, dry_run=True, again=True))


def _expanded(paths: list[Path]) -> Iterator[Path]:
    """Folders and patterns become their files. One that has none stays, to be complained of."""
    from bankrisk.ingest.formats.archives import is_data_file

    for path in paths:
        matches = [] if path.exists() else glob.glob(str(path), recursive=True)  # noqa: PTH207
        for match in sorted(map(Path, matches)) or [path]:
            inside = (file for file in match.rglob("*") if file.is_file())
            found = [f for f in inside if all(map(is_data_file, f.relative_to(match).parts))]
            yield from sorted(found) or [match]


def _show(report: "ImportReport") -> None:
    from bankrisk.ingest.parsed import some

    outcome = {"stored": "stored", "unchanged": "nothing new", "dry_run": "dry run, nothing stored"}
    number = f" as import {report.id}" if report.status == "stored" else ""
    output.print(
        f"{report.file_name} ({report.layout}): {outcome[report.status]}{number}", style="bold"
    )
    if report.read_as:
        output.print("  " + "; ".join(f"{what}: {how}" for what, how in report.read_as.items()))
    for table in report.tables:
        output.print(
            f"  {table.table}, {table.first_date} to {table.last_date}: {table.added:,} new, "
            f"{table.corrected:,} corrected, {table.unchanged:,} unchanged"
        )
    for new, label in ((True, "new"), (False, "known")):
        if ids := [name.institution for name in report.institutions if name.new == new]:
            output.print(f"  {label} institutions: {some(ids, 12)}")
    if report.status == "dry_run":
        if renamed := [n for n in report.institutions if n.written != n.institution]:
            matches = [f"{name.written} = {name.institution}" for name in renamed]
            output.print(f"  names: {some(matches, 30)}")
        output.print(f"  columns ignored: {some(report.ignored_columns, 30) or 'none'}")
    for row in report.rejected_rows:
        warn(f"{report.file_name}: left out {row.place}: {row.cause}")
    if unlisted := report.rejected - len(report.rejected_rows):
        warn(f"{report.file_name}: left out {unlisted:,} more")
    for warning in report.warnings:
        warn(f"{report.file_name}: {warning}")
