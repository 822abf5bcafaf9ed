"""Drawing a large system's pages once its fits have ended, so that no reader is the first.

Nothing of the drawing is kept: the API remembers the groups' summaries that it asked for.
"""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from functools import cached_property
from urllib.parse import quote

import sqlalchemy as sa

from bankrisk import memory
from bankrisk.background import in_background
from bankrisk.cli.publishing import api_within
from bankrisk.errors import one_line
from bankrisk.store.directory import groups, search
from bankrisk.store.jobs import jobs
from bankrisk.store.results.remembered import current_state
from bankrisk_dashboard.common.client import ApiClient
from bankrisk_dashboard.common.periods import PRESETS
from bankrisk_dashboard.common.view import View, declared
from bankrisk_dashboard.shell import frame, routing

log = logging.getLogger(__name__)

PREPARED = "The pages are prepared"
# With fewer, every page is quick anyway.
LEAST_BANKS = 100
_LOOK_SECONDS = 3.0
_PATIENCE_AT_EXIT_SECONDS = 10


class Preparer:
    def __init__(self, engine: sa.Engine, stopping: threading.Event) -> None:
        self._engine, self._stopping = engine, stopping
        self._seen: object = None
        self._prepared: object = None

    def look(self) -> bool:
        """Prepares if nothing has changed since the last look, and says whether it did.

        It gives way to any new job.
        """
        before, self._seen = self._seen, self._settled_state()
        if self._seen is None or self._seen != before or self._seen == self._prepared:
            return False
        started = time.perf_counter()
        for path in self._paths():
            if self._stopping.is_set() or self._settled_state() != self._seen:
                return False
            try:
                page, _, query = path.partition("?")
                routing.render(View(self._api, page, query, on_screen=True, patient=True))
            except Exception as error:
                log.warning("The page %s could not be prepared: %s", path, one_line(error))
        self._prepared = self._seen
        memory.release_unused()
        log.info("%s, in %.1f s", PREPARED, time.perf_counter() - started)
        return True

    @cached_property
    def _api(self) -> ApiClient:
        return api_within(self._engine)

    def _settled_state(self) -> object:
        """None for a small system, and while a job runs."""
        with self._engine.connect() as connection:
            if jobs.unfinished_ids(connection):
                return None
            if len(groups.get(connection, groups.ALL_BANKS).members) < LEAST_BANKS:
                return None
            return current_state(connection), search.revision(connection), datetime.now(UTC).date()

    def _paths(self) -> Iterator[str]:
        """The menu's pages, some usual variants, and the tabs of a bank with each kind of data."""
        yield from (f"/{page.path}" for page in frame.in_menu(list(routing.pages().values())))
        yield from (f"/{page}?period={each}" for page in ("system", "compare") for each in PRESETS)
        worst = {}
        # The overview has reported it.
        with suppress(Exception):
            worst = self._api.get("/ranking", limit=0).meta["worst"]
        yield f"/?date={datetime.now(UTC).date() - timedelta(7)}"
        for bank in dict.fromkeys(banks[0]["institution"] for banks in worst.values() if banks):
            yield from (f"/institutions/{quote(bank, safe='')}/{t.path}" for t in declared("tab"))


@contextmanager
def preparing(engine: sa.Engine) -> Iterator[None]:

    def keep_looking(stopping: threading.Event) -> None:
        preparer = Preparer(engine, stopping)
        while not stopping.wait(_LOOK_SECONDS):
            # The worker reports a database that is away.
            with suppress(sa.exc.SQLAlchemyError):
                preparer.look()

    with in_background("preparer", keep_looking, daemon=True, patience=_PATIENCE_AT_EXIT_SECONDS):
        yield
