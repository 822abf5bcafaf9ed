"""bankrisk institutions"""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from bankrisk.cli.as_of import AsOf, reading, refuse_with_a_change
from bankrisk.cli.session import transaction
from bankrisk.cli.terminal import output, print_table, warn

if TYPE_CHECKING:
    from bankrisk.store.directory.institutions import Institution

commands = typer.Typer(name="institutions", help="List institutions, edit one, merge or part two.")


@commands.callback(invoke_without_command=True)
def list_institutions(context: typer.Context, as_of: AsOf = None) -> None:
    if context.invoked_subcommand is not None:
        return refuse_with_a_change(as_of)
    from bankrisk.store.directory import institutions

    with reading(as_of) as connection:
        _show(institutions.listing(connection))


@commands.command("set")
def edit(
    institution: str,
    name: str | None = None,
    kind: Literal["bank", "nonbank"] | None = None,
    country: Annotated[str | None, typer.Option(help="Two letters, such as DE.")] = None,
    exited_on: Annotated[
        str | None, typer.Option(metavar="D", help='When it failed or was taken over; "" clears.')
    ] = None,
    alias: Annotated[list[str] | None, typer.Option(help="Add an alias; may be repeated.")] = None,
) -> None:
    """Change what is known of an institution."""
    from bankrisk.operations.directory import membership

    given = {"name": name, "kind": kind, "country": country and country.upper()}
    given |= {"exited_on": exited_on}
    fields = {field: value or None for field, value in given.items() if value is not None}
    change = membership.InstitutionEdit.model_validate({**fields, "add_aliases": alias or []})
    with transaction() as connection:
        edited = membership.edit_institution(connection, institution, change)
    _show([edited])


@commands.command()
def confirm(
    bank: Annotated[list[str] | None, typer.Option(metavar="ID", help="May be repeated.")] = None,
    nonbank: Annotated[list[str] | None, typer.Option(metavar="ID", help="Likewise.")] = None,
    rest: Annotated[bool, typer.Option("--rest", help="Accept the others as they are.")] = False,
) -> None:
    """Settle, or just list, the names taken for banks or non-banks on no evidence."""
    from bankrisk.operations.directory import kinds

    with transaction() as connection:
        left = kinds.confirm(connection, bank or (), nonbank or (), rest=rest)
    if left:
        print_table(("id", "name", "taken for"), ((each.id, each.name, each.kind) for each in left))
    else:
        output.print("No name is waiting to be confirmed.")


@commands.command()
def merge(duplicate: str, into: str) -> None:
    """Move DUPLICATE's data and aliases to INTO, whose own data stand where they overlap."""
    from bankrisk.operations.directory import membership

    with transaction() as connection:
        merged = membership.merge_institutions(connection, duplicate, into)
    _show([merged])


@commands.command()
def unmerge(duplicate: str) -> None:
    """Undo a merge: DUPLICATE gets back its data, aliases and groups."""
    from bankrisk.operations.directory import unmerging

    with transaction() as connection:
        undone = unmerging.unmerge(connection, duplicate)
    _show([undone.institution])
    for warning in undone.warnings:
        warn(warning)
    output.print("Fits are queued: a running server does them, or run `bankrisk fit`.")


def _show(listed: list["Institution"]) -> None:
    print_table(
        ("id", "name", "kind", "country", "exited on", "aliases"),
        ((i.id, i.name, i.kind, i.country, i.exited_on, "; ".join(i.aliases)) for i in listed),
    )
