"""bankrisk tokens"""

from typing import Annotated

import typer

from bankrisk.cli.session import transaction
from bankrisk.cli.terminal import messages, output, print_records

commands = typer.Typer(name="tokens", help="List REST tokens, issue one, or revoke one.")


@commands.callback(invoke_without_command=True)
def list_tokens(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        from bankrisk.store.access import tokens

        with transaction() as connection:
            listed = tokens.listing(connection)
        print_records(("id", "account", "label", "expires_at", "last_used_at"), listed)


@commands.command()
def add(
    account: str,
    label: Annotated[str, typer.Option(help="What it is for.")] = "",
    days: Annotated[int | None, typer.Option(help="Its life; unlimited by default.")] = None,
) -> None:
    """Print a new token, which has the account's role."""
    from bankrisk.operations import access

    new = access.NewToken(account=account, label=label, days=days)
    with transaction() as connection:
        issued = access.issue_token(connection, new)
    messages.print(f"Token {issued['id']}, for {issued['account']}. It is shown only this once.")
    output.print(issued["token"])


@commands.command()
def revoke(token_id: Annotated[int, typer.Argument(metavar="ID", min=1, max=2**31 - 1)]) -> None:
    """Revoke a token at once."""
    from bankrisk.store.access import tokens

    with transaction() as connection:
        tokens.revoke(connection, token_id)
