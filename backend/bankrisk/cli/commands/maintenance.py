"""bankrisk backup, restore, prune and migrate"""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from bankrisk.cli.session import database, transaction
from bankrisk.cli.terminal import output

commands = typer.Typer()


@commands.command()
def backup(file: Annotated[Path, typer.Argument(help="A new file, such as backup.zip.")]) -> None:
    """Write the whole database to one file. The service can keep running."""
    from bankrisk.operations.backing_up import back_up

    with database() as engine:
        manifest = back_up(engine, file)
    output.print(f"{file}: {manifest.rows:,} rows, {file.stat().st_size / 1e6:,.1f} MB")


@commands.command()
def restore(
    file: Path,
    replace: Annotated[
        bool,
        typer.Option("--replace", help="Discard all that the database holds but its audit log."),
    ] = False,
) -> None:
    """Fill the database from a backup of this release or an earlier one."""
    from bankrisk.operations import backing_up

    with transaction() as connection:
        manifest = backing_up.restore(connection, file, replace=replace)
    output.print(f"Restored {manifest.rows:,} rows, as of {manifest.made_at:%Y-%m-%d %H:%M} UTC.")


@commands.command()
def prune(
    before: Annotated[datetime, typer.Option(formats=["%Y-%m-%d"], help="Its midnight, in UTC.")],
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Count, and delete nothing.")] = False,
) -> None:
    """Delete estimates and fits superseded before a day. Earlier --as-of times are then lost."""
    from bankrisk.store.postgres import pruning

    with transaction() as connection:
        counts = pruning.prune(connection, before.replace(tzinfo=UTC), dry_run=dry_run)
    for table, count in counts.items():
        output.print(f"{table}: {count:,} superseded rows {'would go' if dry_run else 'deleted'}")


@commands.command()
def migrate() -> None:
    """Bring the database up to this release and stop. Every other command does so first, too."""
    from bankrisk.store.postgres.migrate import revision_of

    with transaction() as connection:
        output.print(f"The database is at schema {revision_of(connection)}.")
