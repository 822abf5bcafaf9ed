"""bankrisk accounts"""

from typing import TYPE_CHECKING, Annotated, Literal

import typer

from bankrisk.cli.asking import ask_secret
from bankrisk.cli.session import transaction
from bankrisk.cli.terminal import print_table

if TYPE_CHECKING:
    import sqlalchemy as sa
    from pydantic import SecretStr

commands = typer.Typer(name="accounts", help="List accounts, add one, change one or remove one.")

_Role = Literal["viewer", "analyst", "admin"]


@commands.callback(invoke_without_command=True)
def list_accounts(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        from bankrisk.store.access import accounts

        with transaction() as connection:
            _show(accounts.listing(connection))


@commands.command()
def add(
    name: str,
    role: Annotated[_Role, typer.Option(help="The first account must be an admin.")] = "viewer",
    no_password: Annotated[
        bool, typer.Option("--no-password", help="For a program, which uses only tokens.")
    ] = False,
) -> None:
    """Add an account. Its password is asked for, or read from standard input."""
    from bankrisk.operations import access

    new = access.NewAccount(name=name, role=role, password=None if no_password else _password())
    with transaction() as connection:
        added = access.add_account(connection, new)
    _show([added])


@commands.command("set")
def edit(
    name: str,
    role: _Role | None = None,
    password: Annotated[
        bool, typer.Option("--password", help="Ask for a new one, or read it from standard input.")
    ] = False,
) -> None:
    """Change an account's role or password."""
    from bankrisk.operations import access

    change = access.AccountEdit(role=role, password=_password() if password else None)
    with transaction() as connection:
        edited = access.edit_account(connection, name, change)
    _show([edited])


@commands.command()
def remove(name: str) -> None:
    """Remove an account, with its tokens and sessions."""
    from bankrisk.operations import access

    with transaction() as connection:
        access.remove_account(connection, name)


def _password() -> "SecretStr":
    return ask_secret("Password", twice=True)


def _show(listed: list["sa.RowMapping"]) -> None:
    rows = ((a["name"], a["role"], "yes" if a["has_password"] else "no") for a in listed)
    print_table(("name", "role", "password"), rows)
