"""Fetching one feed through the ordinary import.

Each file is stored whole or not at all, and the log of imports says which are in. So a fetch that
is killed loses nothing, and the next one goes on from there.
"""

import hashlib
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, date, datetime

import sqlalchemy as sa

from bankrisk.config import Config
from bankrisk.errors import ConflictError, InvalidRequestError, lack_of_space
from bankrisk.ingest.options import ImportOptions
from bankrisk.ingest.parsed import some
from bankrisk.ingest.problems import FileRefusedError
from bankrisk.operations.feeds import states
from bankrisk.operations.feeds.requesting import FetchError, FetchStoppedError, Requester
from bankrisk.operations.feeds.sources import Order, Piece, Source
from bankrisk.operations.feeds.states import Progress
from bankrisk.operations.importing.files import import_file
from bankrisk.store.inputs import fetched
from bankrisk.store.postgres import locks

_YEARS = 10
_MOST_WARNINGS = 10
# One bank's impossible figure must not keep out all the others'.
_OPTIONS = ImportOptions(skip_bad_rows=True)


@dataclass
class Fetch:
    """`since` is kept for later fetches. `again` asks for settled files too."""

    engine: sa.Engine
    source: Source
    since: date | None = None
    again: bool = False
    confirm: bool = False
    say: Callable[[str], None] = lambda _: None
    stopping: threading.Event = field(default_factory=threading.Event)

    def run(self) -> Progress:
        """How it went. Raises only if it may not start, or is stopped."""
        config, now = Config(), datetime.now(UTC)
        if self.since and self.since > now.date():
            raise InvalidRequestError(f"{self.since} is in the future.")
        with self.engine.connect() as holder:
            states.check_allowed(holder, self.source.id, config)
            if not locks.hold_those_free(holder, [states.lock_of(self.source.id)]):
                raise ConflictError(f"The {self.source.name} feed is being fetched already.")
            with self.engine.connect() as connection:
                before = states.progress(connection, self.source.id)
            state = Progress(
                since=self.since or before.since or date(now.year - _YEARS, 1, 1),
                started_at=now,
                last_success=before.last_success,
                settled=[] if self.again else before.settled,
            )
            states.save(self.engine, self.source.id, state)
            try:
                self._fetch(state, config, now.date())
            except FetchStoppedError:
                raise
            except (FetchError, OSError) as error:
                cause = lack_of_space(error) or error
                state.error = f"{cause} What was fetched is stored, and the next fetch goes on."
            state.ended_at = datetime.now(UTC)
            state.last_success = before.last_success if state.error else now
            states.save(self.engine, self.source.id, state)
        return state

    def _fetch(self, state: Progress, config: Config, today: date) -> None:
        requester = Requester(states.url_of(self.source.id, config), self.stopping, self.say)
        since, key = max(state.since or today, self.source.earliest), config.fdic_api_key
        secret = key.get_secret_value() if key else None
        order = Order(requester, since, today, state.last_success, secret)
        pieces = list(self.source.pieces(order))
        with self.engine.connect() as connection:
            digests = fetched.digests(connection, [piece.file_name for piece in pieces])
        # A file whose import was withdrawn is asked for again.
        kept = digests.keys() & state.settled
        pieces = [piece for piece in pieces if piece.file_name not in kept]
        state.total, missing, refused = len(pieces), [], []
        with requester.client:
            for piece in pieces:
                if (content := piece.read()) is None:
                    missing += [piece.file_name] if piece.due <= today else []
                    outcome = "no rows"
                else:
                    try:
                        outcome = self._store(piece, content, digests.get(piece.file_name), state)
                    except FileRefusedError as error:
                        refused.append(str(error))
                        outcome = "refused"
                    else:
                        is_final = piece.settles <= today and piece.file_name not in state.settled
                        state.settled += [piece.file_name] if is_final else []
                state.done += 1
                states.save(self.engine, self.source.id, state)
                self.say(f"[{state.done}/{state.total}] {piece.file_name}: {outcome}")
        if missing:
            state.warnings.insert(
                0, f"No rows came for {some(missing)}. The next fetch asks again."
            )
        if refused:
            state.error = some(refused, 1)
        elif missing and not (digests or state.stored):
            state.error = "The service sent no data at all."

    def _store(self, piece: Piece, content: bytes, digest: str | None, state: Progress) -> str:
        """Only a file's last version counts as seen: a revision may bring an older one back."""
        if hashlib.sha256(content).hexdigest() == digest:
            return "nothing new"
        name = piece.file_name
        report = import_file(self.engine, name, content, _OPTIONS, again=True, confirm=self.confirm)
        if report.rejected and len(state.warnings) < _MOST_WARNINGS:
            first = report.rejected_rows[0]
            state.warnings.append(
                f"{name} (import {report.id}): {report.rejected:,} impossible figures were left "
                f"out with their rows, such as {first.place}: {first.cause}."
            )
        if report.status != "stored":
            return "nothing new"
        state.stored += 1
        counts = [f"{t.added:,} new values, {t.corrected:,} revised" for t in report.tables]
        return "; ".join(counts) or "names and numbers stored"
