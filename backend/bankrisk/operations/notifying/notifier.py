"""Filling the outbox and emptying it. Any number of processes may do so at once."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

import sqlalchemy as sa

from bankrisk.background import in_background
from bankrisk.config import Config
from bankrisk.errors import one_line
from bankrisk.operations.notifying import collecting, digests, sending, wording
from bankrisk.operations.notifying.scopes import accepts
from bankrisk.store.notifying import channels, news, outbox

log = logging.getLogger(__name__)

_LOOK_SECONDS = 3
_FIRST_RETRY, _SLOWEST_RETRY = timedelta(seconds=10), timedelta(minutes=15)
_RECORDS_KEPT = timedelta(days=90)


def notify(engine: sa.Engine, config: Config, stopping: threading.Event | None = None) -> None:
    """One round. The digests come last, so that trouble with a ranking holds up no alert."""
    with engine.begin() as connection:
        if not channels.listing(connection):
            return
        collecting.collect_alerts(connection, config)
        outbox.tidy(connection, _RECORDS_KEPT)
        news.tidy(connection, _RECORDS_KEPT)
    failing: set[str] = set()
    _deliver(engine, config, failing, stopping)
    with engine.begin() as connection:
        digests.collect_digests(connection, config, datetime.now(UTC))
    _deliver(engine, config, failing, stopping)


@contextmanager
def notifying(engine: sa.Engine, config: Config) -> Iterator[None]:
    """Round after round, for the length of the block."""

    def keep_notifying(stopping: threading.Event) -> None:
        reported = ""
        while not stopping.wait(_LOOK_SECONDS):
            try:
                notify(engine, config, stopping)
                reported = ""
            except Exception as error:
                if one_line(error) != reported:
                    log.warning("Notifying will be tried again: %s", reported := one_line(error))

    with in_background("notifier", keep_notifying):
        yield


def _deliver(
    engine: sa.Engine,
    config: Config,
    failing: set[str],
    stopping: threading.Event | None,
) -> None:
    """A message stays locked while it is sent. After a crash it is due again, under the same id.

    A channel that has failed is passed over for the round, so it costs one timeout at most.
    """
    while not (stopping and stopping.is_set()):
        with engine.begin() as connection:
            if (row := outbox.take_due(connection, failing)) is None:
                return
            channel, address = channels.get(connection, row["channel"]), row["address"]
            if not accepts(channel, address):
                outbox.note_attempt(
                    connection, row["id"], "Its domain is not one of the channel's."
                )
                continue
            message = wording.compose(
                row, name_banks=channel.name_banks, public_url=config.public_url
            )
            try:
                sending.send(channel, address, message)
            except sending.NotDeliveredError as error:
                wait = min(_FIRST_RETRY * 2 ** min(row["attempts"], 10), _SLOWEST_RETRY)
                # Whoever asked for a test is shown its outcome.
                if not (is_test := row["kind"] == outbox.TEST):
                    log.warning("A message by %s was not delivered: %s", channel.id, error)
                outbox.note_attempt(connection, row["id"], str(error), None if is_test else wait)
                if not isinstance(error, sending.AddressRefusedError):
                    failing.add(channel.id)
            else:
                outbox.note_attempt(connection, row["id"], None)
