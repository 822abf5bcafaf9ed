"""Running the fetches that an admin has asked for, or has switched on for every night."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

import sqlalchemy as sa
from croniter import croniter

from bankrisk.background import in_background
from bankrisk.config import SCHEDULE_OFF, Config
from bankrisk.errors import ConflictError, one_line
from bankrisk.operations.feeds import states
from bankrisk.operations.feeds.fetching import Fetch
from bankrisk.operations.feeds.requesting import FetchStoppedError
from bankrisk.operations.feeds.sources import SOURCES
from bankrisk.store.access import audit

log = logging.getLogger(__name__)
_POLL_SECONDS = 5.0
_PATIENCE_AT_EXIT_SECONDS = 10


def due(connection: sa.Connection, schedule: str, now: datetime) -> list[str]:
    """Nights missed while no server ran are made up for by one fetch."""
    found = []
    for feed in SOURCES:
        state, switched_on = (
            states.progress(connection, feed),
            states.moment(connection, feed, "nightly"),
        )
        is_night = False
        if switched_on and schedule != SCHEDULE_OFF:
            last = max(switched_on, state.started_at or switched_on)
            is_night = croniter(schedule, last).get_next(datetime) <= now
        if is_night or states.is_requested(connection, feed, state):
            found.append(feed)
    return found


def fetch_what_is_due(engine: sa.Engine, now: datetime, stopping: threading.Event) -> None:
    with engine.connect() as connection:
        feeds = due(connection, Config().fetch_schedule, now)
    for feed in feeds:
        try:
            # Another process has it, or it has been barred since it was switched on.
            with suppress(ConflictError):
                state = Fetch(engine, SOURCES[feed], stopping=stopping).run()
                with engine.begin() as connection:
                    audit.record(connection, "(feeds)", f"fetch {feed}: {state.stored} imports")
                if state.error:
                    log.warning("The %s feed failed: %s", feed, state.error)
        except FetchStoppedError:
            with engine.begin() as connection:
                states.request(connection, feed)
            return


@contextmanager
def fetching(engine: sa.Engine) -> Iterator[None]:
    """Look for due fetches for the length of the block."""

    def watch(stopping: threading.Event) -> None:
        reported = ""
        while not stopping.wait(_POLL_SECONDS):
            try:
                fetch_what_is_due(engine, datetime.now(UTC), stopping)
            except Exception as error:
                if one_line(error) != reported:
                    log.warning("A fetch broke off: %s", reported := one_line(error))

    # A service that does not answer must not hold up the exit: a killed fetch loses nothing.
    with in_background("feeds", watch, daemon=True, patience=_PATIENCE_AT_EXIT_SECONDS):
        yield
