"""bankrisk notify"""

import typer

from bankrisk.cli.session import database
from bankrisk.cli.terminal import print_records

commands = typer.Typer()

_LISTED = 20


@commands.command()
def notify() -> None:
    """Send the messages that are due, as a server or worker does, and list the latest."""
    from bankrisk.config import Config
    from bankrisk.operations.notifying import notifier
    from bankrisk.store.notifying import outbox

    with database(audited=False) as engine:
        notifier.notify(engine, Config())
        with engine.connect() as connection:
            latest = outbox.listing(connection, None, _LISTED)
    columns = ("created_at", "channel", "address", "kind", "attempts", "sent_at", "error")
    print_records(columns, latest)
