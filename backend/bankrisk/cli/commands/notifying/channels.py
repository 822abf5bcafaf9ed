"""bankrisk channels"""

from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from bankrisk.cli.asking import ask_secret
from bankrisk.cli.session import database, transaction
from bankrisk.cli.terminal import output, print_records
from bankrisk.errors import InvalidRequestError

if TYPE_CHECKING:
    from bankrisk.store.notifying.channels import Channel

commands = typer.Typer(name="channels", help="List the channels that carry alerts, or set one up.")

_NAMES = typer.Option("--names/--no-names", help="Whether messages name banks.")


@commands.callback(invoke_without_command=True)
def list_channels(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        from bankrisk.store.notifying import channels

        with transaction() as connection:
            _show(*channels.listing(connection))


@commands.command()
def email(
    channel: str,
    host: Annotated[str, typer.Option(help="The SMTP server.")],
    sender: Annotated[str, typer.Option(help="The address that messages come from.")],
    port: int = 587,
    security: Literal["starttls", "tls", "none"] = "starttls",
    username: Annotated[
        str | None, typer.Option(help="Its password is asked for, or read from standard input.")
    ] = None,
    domain: Annotated[
        list[str] | None, typer.Option(help="Write only to this one; may be repeated.")
    ] = None,
    names: Annotated[bool, _NAMES] = True,
) -> None:
    """Create or replace a channel that sends mail."""
    from bankrisk.operations.notifying.editing import MailChannel

    server = {"kind": "email", "host": host, "port": port, "security": security, "sender": sender}
    login = {"username": username, "password": ask_secret("Password")} if username else {}
    limits = {"domains": domain or [], "name_banks": names}
    _save(channel, MailChannel.model_validate(server | login | limits))


@commands.command()
def webhook(channel: str, names: Annotated[bool, _NAMES] = True) -> None:
    """Create or replace a webhook. Its URL and secret are asked for, or read as two lines."""
    from bankrisk.operations.notifying.editing import WebhookChannel

    url, secret = ask_secret("URL"), ask_secret("Secret")
    _save(channel, WebhookChannel(kind="webhook", url=url, secret=secret, name_banks=names))


@commands.command("set")
def switch(
    channel: str,
    enabled: Annotated[bool | None, typer.Option("--on/--off")] = None,
    names: Annotated[bool | None, _NAMES] = None,
) -> None:
    """Switch a channel on or off, or keep banks' names out of it."""
    from bankrisk.operations.notifying import editing

    edit = editing.ChannelSwitches(enabled=enabled, name_banks=names)
    with transaction() as connection:
        switched = editing.switch_channel(connection, channel, edit)
    _show(switched)


@commands.command("test")
def try_out(channel: str, address: Annotated[str | None, typer.Argument()] = None) -> None:
    """Send a test message."""
    from bankrisk.config import Config
    from bankrisk.operations.notifying import editing, notifier
    from bankrisk.store.notifying import outbox

    with database() as engine:
        with engine.begin() as connection:
            queued = editing.queue_test(connection, channel, editing.Recipient(address=address))
        notifier.notify(engine, Config())
        with engine.begin() as connection:
            tried = outbox.when_free(connection, queued["id"])
    if not tried["sent_at"]:
        raise InvalidRequestError(f"Not delivered: {tried['error'] or 'see `bankrisk notify`'}")
    output.print("Delivered.")


@commands.command()
def remove(channel: str) -> None:
    """Remove a channel, with its subscriptions and the messages that wait for it."""
    from bankrisk.store.notifying import channels

    with transaction() as connection:
        channels.remove(connection, channel)


def _save(channel: str, definition: Any) -> None:
    from bankrisk.operations.notifying import editing

    with transaction() as connection:
        saved = editing.save_channel(connection, channel, definition)
    _show(saved)


def _show(*listed: "Channel") -> None:
    print_records(("id", "kind", "enabled", "name_banks", "settings"), map(vars, listed))
