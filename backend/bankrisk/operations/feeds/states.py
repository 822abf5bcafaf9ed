"""Each feed's switches, and how its last fetch went."""

from datetime import UTC, date, datetime
from typing import Literal

import sqlalchemy as sa
from pydantic import BaseModel, Field

from bankrisk.config import FEED_OFF, Config
from bankrisk.errors import ConflictError, NotFoundError
from bankrisk.operations.feeds.sources import SOURCES, Source
from bankrisk.store import properties
from bankrisk.store.postgres import locks


class Progress(BaseModel):
    """Written only by the fetch that holds the feed's lock."""

    since: date | None = None
    started_at: datetime | None = None
    ended_at: datetime | None = None
    last_success: datetime | None = None
    done: int = 0
    total: int = 0
    stored: int = 0
    error: str | None = None
    warnings: list[str] = []
    settled: list[str] = []


class PublicFeed(BaseModel):
    id: str
    name: str
    description: str
    nightly: bool
    status: Literal["barred", "never", "waiting", "running", "interrupted", "failed", "succeeded"]
    started_at: datetime | None
    last_success: datetime | None = Field(description="When the last whole fetch began.")
    done: int = Field(description="Files asked for so far, in the latest fetch.")
    total: int
    stored: int = Field(description="Those of them that brought something new.")
    error: str | None
    warnings: list[str]


def source(name: str) -> Source:
    if name.lower() not in SOURCES:
        raise NotFoundError(f"No feed is called {name!r}. The feeds are: {', '.join(SOURCES)}.")
    return SOURCES[name.lower()]


def url_of(feed: str, config: Config) -> str:
    return str(getattr(config, f"{feed}_url"))


def check_allowed(connection: sa.Connection, feed: str, config: Config) -> None:
    if properties.is_simulated(connection):
        raise ConflictError("The demo keeps its simulated market apart from real data.")
    if url_of(feed, config) == FEED_OFF:
        raise ConflictError(f"This feed is barred here, by BANKRISK_{feed.upper()}_URL=off.")


def lock_of(feed: str) -> str:
    return f"feed:{feed}"


def progress(connection: sa.Connection, feed: str) -> Progress:
    return Progress.model_validate(properties.get(connection, f"feed:{feed}") or {})


def save(engine: sa.Engine, feed: str, state: Progress) -> None:
    with engine.begin() as connection:
        properties.put(connection, f"feed:{feed}", state.model_dump(mode="json"))


def moment(connection: sa.Connection, feed: str, what: str) -> datetime | None:
    """When the feed was switched to `nightly`, or was last `requested`."""
    text = properties.get(connection, f"feed:{feed}:{what}")
    return datetime.fromisoformat(text) if text else None


def set_nightly(connection: sa.Connection, name: str, *, on: bool) -> PublicFeed:
    return _mark(connection, name, "nightly", on=on)


def request(connection: sa.Connection, name: str) -> PublicFeed:
    """A running server or worker starts the fetch within seconds."""
    return _mark(connection, name, "requested", on=True)


def _mark(connection: sa.Connection, name: str, what: str, *, on: bool) -> PublicFeed:
    feed = source(name)
    if on:
        check_allowed(connection, feed.id, Config())
    properties.put(connection, f"feed:{feed.id}:{what}", on and datetime.now(UTC).isoformat())
    return _described(connection, feed)


def is_requested(connection: sa.Connection, feed: str, state: Progress) -> bool:
    asked = moment(connection, feed, "requested")
    return bool(asked and (state.started_at is None or state.started_at < asked))


def listing(connection: sa.Connection) -> list[PublicFeed]:
    return [_described(connection, feed) for feed in SOURCES.values()]


def _described(connection: sa.Connection, feed: Source) -> PublicFeed:
    is_running, state = locks.is_held(connection, lock_of(feed.id)), progress(connection, feed.id)
    statuses = {
        "running": is_running,
        "barred": url_of(feed.id, Config()) == FEED_OFF,
        "waiting": is_requested(connection, feed.id, state),
        "never": not state.started_at,
        "interrupted": not state.ended_at,
        "failed": state.error,
    }
    return PublicFeed(
        id=feed.id,
        name=feed.name,
        description=feed.description,
        nightly=bool(moment(connection, feed.id, "nightly")),
        status=next((status for status, holds in statuses.items() if holds), "succeeded"),
        **state.model_dump(include=set(PublicFeed.model_fields)),
    )
