"""bankrisk imports"""

from typing import Annotated

import typer

from bankrisk.cli.as_of import AsOf, reading, refuse_with_a_change
from bankrisk.cli.session import transaction
from bankrisk.cli.terminal import output, print_table, warn

commands = typer.Typer(name="imports", help="List imports, withdraw one, or see saved mappings.")
_LISTED = 50


@commands.callback(invoke_without_command=True)
def list_imports(context: typer.Context, as_of: AsOf = None) -> None:
    if context.invoked_subcommand is not None:
        return refuse_with_a_change(as_of)
    from bankrisk.store.inputs import imports

    with reading(as_of) as connection:
        records = imports.listing(connection, None, _LISTED)
    rows = (
        (
            record["id"],
            f"{record['known_at']:%Y-%m-%d %H:%M}",
            record["file_name"],
            record["layout"],
            f"{sum(table['rows'] for table in record['summary'].get('tables', [])):,}",
            record["withdrawn_by"],
        )
        for record in records
    )
    print_table(("id", "time (UTC)", "file", "layout", "rows", "withdrawn by"), rows)


@commands.command()
def withdraw(import_id: Annotated[int, typer.Argument(metavar="ID", min=1, max=2**31 - 1)]) -> None:
    """Take an import's rows out of force, restore what it corrected, and queue the refits."""
    from bankrisk.operations.importing import withdrawing

    with transaction() as connection:
        result = withdrawing.withdraw(connection, import_id)
    output.print(
        f"Import {import_id} withdrawn: {result.removed:,} rows removed, "
        f"{result.restored:,} restored to earlier values."
    )
    for warning in result.warnings:
        warn(warning)
    if result.job_id:
        output.print("Fits are queued: a running server does them, or run `bankrisk fit`.")


@commands.command()
def mappings(
    remove: Annotated[str | None, typer.Option(metavar="NAME", help="Forget this one.")] = None,
    as_of: AsOf = None,
) -> None:
    """List the mappings saved with `import --save-mapping`."""
    from bankrisk.operations.importing import mappings as import_mappings

    with reading(as_of) as connection:
        if remove:
            refuse_with_a_change(as_of)
            import_mappings.remove(connection, remove)
        saved = import_mappings.listing(connection)
    rows = ((each.name, ",".join(each.headers), each.options) for each in saved)
    print_table(("name", "for the header", "options"), rows)
