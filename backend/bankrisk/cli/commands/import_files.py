"""bankrisk import"""

import gc
import glob
import shlex
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from bankrisk.cli import import_reports
from bankrisk.cli.session import database
from bankrisk.cli.terminal import complain, output
from bankrisk.errors import BankriskError

if TYPE_CHECKING:
    import sqlalchemy as sa

    from bankrisk.ingest.options import ImportOptions
    from bankrisk.operations.importing.report import ImportReport

commands = typer.Typer()
_MOST_REPORTED_APART = 10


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
    confirm: Annotated[
        bool, typer.Option("--confirm", help="Store a file even though it seems to be misread.")
    ] = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Report on each file, however many there are.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Say what would be stored, and store nothing.")
    ] = False,
) -> None:
    """Import files, folders or patterns: each file whole or not at all, known by its content."""
    _load_readers()
    from bankrisk.ingest.options import ImportOptions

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
    paths, reports, refusals = list(_expanded(files)), [], []
    is_brief = len(paths) > _MOST_REPORTED_APART and not verbose
    settings = {"dry_run": dry_run, "again": again, "save_mapping": save_mapping}
    with database() as engine:
        for path in paths:
            try:
                report = _import(engine, path, options, settings | {"confirm": confirm})
            except (BankriskError, OSError) as error:
                refusals.append(_refusal(path, error))
                if not is_brief:
                    if dry_run and path.is_file():
                        _preview(engine, path, options, error)
                    complain(": ".join(refusals[-1]))
            else:
                reports.append(report)
                if not is_brief:
                    import_reports.show(report)
    if is_brief:
        import_reports.summarise(reports, refusals)
    if any(report.job_id is not None for report in reports):
        output.print("Fits are queued: a running server does them, or run `bankrisk fit`.")
    if refusals:
        raise typer.Exit(1)


@cache
def _load_readers() -> None:
    """Their modules hold no garbage, and searching them for it slows a short import."""
    gc.disable()
    try:
        import_module("bankrisk.operations.importing.files")
    finally:
        gc.freeze()
        gc.enable()


def _import(
    engine: "sa.Engine", path: Path, options: "ImportOptions", settings: dict[str, Any]
) -> "ImportReport":
    from bankrisk.operations.importing.files import import_file

    with path.open("rb") as file:
        content = file if file.seekable() else file.read()
        return import_file(engine, path.name, content, options, **settings)


def _refusal(path: Path, error: Exception) -> tuple[str, str]:
    """The file and the cause. A command that is suggested has to find the file from here."""
    from bankrisk.operations.importing.files import printable

    if cause := "it holds no data file" if path.is_dir() else getattr(error, "strerror", ""):
        return str(path), f"{cause}."
    name = printable(path.name)
    commands = (f"bankrisk import {shlex.quote(each)} " for each in (name, printable(str(path))))
    message = str(error).replace(next(commands), next(commands))
    # The name may go on to a member of an archive.
    member, _, cause = message.removeprefix(name).partition(": ")
    return (name + member, cause) if message.startswith(name) else (name, message)


def _preview(engine: "sa.Engine", path: Path, options: "ImportOptions", error: Exception) -> None:
    """A dry run shows what a doubtful file holds, before saying that it would be refused."""
    from bankrisk.ingest.problems import UnconfirmedError

    if getattr(error, "problems", None) or isinstance(error, UnconfirmedError):
        lenient = options.model_copy(update={"skip_bad_rows": True})
        settings = dict.fromkeys(("dry_run", "again", "confirm"), True)
        with suppress(BankriskError, OSError):
            import_reports.show(_import(engine, path, lenient, settings))


def _expanded(paths: list[Path]) -> Iterator[Path]:
    """Folders and patterns become their files. One that has none stays, to be complained of."""
    from bankrisk.ingest.formats.archives import is_data_file

    for path in paths:
        matches = [] if path.exists() else glob.glob(str(path), recursive=True)  # noqa: PTH207
        for match in sorted(map(Path, matches)) or [path]:
            inside = (file for file in match.rglob("*") if file.is_file())
            found = [f for f in inside if all(map(is_data_file, f.relative_to(match).parts))]
            yield from sorted(found) or [match]
