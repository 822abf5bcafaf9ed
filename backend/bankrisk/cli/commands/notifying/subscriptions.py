"""bankrisk subscriptions"""

from typing import TYPE_CHECKING, Annotated

import typer

from bankrisk.cli.session import transaction
from bankrisk.cli.terminal import print_records

if TYPE_CHECKING:
    from bankrisk.store.notifying.subscriptions import Subscription

commands = typer.Typer(name="subscriptions", help="List who is sent alerts, add one or remove one.")


@commands.callback(invoke_without_command=True)
def list_subscriptions(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        from bankrisk.store.notifying import subscriptions

        with transaction() as connection:
            _show(*subscriptions.listing(connection))


@commands.command()
def add(
    channel: str,
    address: Annotated[str | None, typer.Argument(help="For a channel that sends mail.")] = None,
    group: Annotated[str | None, typer.Option(help="All banks by default.")] = None,
    watchlist: str | None = None,
    digest: Annotated[
        bool, typer.Option("--digest", help="Each morning, with the ranking's changes.")
    ] = False,
    account: Annotated[str | None, typer.Option(help="Its owner, with whom it ends.")] = None,
) -> None:
    """Send a group's or a watchlist's alerts to an address, or to a webhook."""
    from bankrisk.operations.notifying import editing
    from bankrisk.store.access import accounts

    new = editing.NewSubscription(
        channel=channel,
        address=address,
        group=group,
        watchlist=watchlist,
        timing="digest" if digest else "at_once",
    )
    with transaction() as connection:
        owner = accounts.get(connection, account)["name"] if account else None
        added = editing.subscribe(connection, owner, new)
    _show(added)


@commands.command()
def remove(subscription: Annotated[int, typer.Argument(metavar="ID")]) -> None:
    """End a subscription."""
    from bankrisk.operations.notifying import editing

    with transaction() as connection:
        editing.unsubscribe(connection, None, subscription)


def _show(*listed: "Subscription") -> None:
    columns = ("id", "account", "channel", "address", "group", "watchlist", "timing")
    print_records(columns, map(vars, listed))
