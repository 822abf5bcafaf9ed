"""bankrisk groups"""

from typing import TYPE_CHECKING, Annotated

import typer

from bankrisk.cli.as_of import AsOf, reading, refuse_with_a_change
from bankrisk.cli.session import transaction
from bankrisk.cli.terminal import print_table

if TYPE_CHECKING:
    from bankrisk.store.directory.groups import Group

commands = typer.Typer(name="groups", help="List peer groups, define one, or remove one.")


@commands.callback(invoke_without_command=True)
def list_groups(context: typer.Context, as_of: AsOf = None) -> None:
    if context.invoked_subcommand is not None:
        return refuse_with_a_change(as_of)
    from bankrisk.store.directory import groups

    with reading(as_of) as connection:
        _show(groups.listing(connection))


@commands.command("set")
def save(
    group: str,
    members: list[str],
    name: Annotated[str | None, typer.Option(help="Shown on pages; the id by default.")] = None,
) -> None:
    """Create or replace a group, and queue its fits."""
    from bankrisk.operations.directory import membership

    with transaction() as connection:
        saved = membership.save_group(connection, group, name or group, members)
    _show([saved])


@commands.command()
def remove(group: str) -> None:
    """Remove a group. Its estimates stay as earlier vintages."""
    from bankrisk.operations.directory import membership

    with transaction() as connection:
        membership.remove_group(connection, group)


def _show(listed: list["Group"]) -> None:
    print_table(("id", "name", "members"), ((g.id, g.name, " ".join(g.members)) for g in listed))
