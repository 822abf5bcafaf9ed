"""The calendar of events: chart markers, reference episodes, and what a backtest predicts."""

import datetime
from dataclasses import asdict, dataclass

import sqlalchemy as sa

from bankrisk.errors import NotFoundError
from bankrisk.store.tables.warning import events


@dataclass(frozen=True)
class Event:
    """The 50 weekdays before the date set `band_before`, and those from it on `band_after`."""

    date: datetime.date
    name: str
    kind: str
    institution: str | None = None
    band_before: int | None = None
    band_after: int | None = None
    id: int | None = None


def listing(connection: sa.Connection) -> list[Event]:
    """Oldest first."""
    rows = connection.execute(sa.select(events).order_by(events.c.date, events.c.id))
    return [Event(**row) for row in rows.mappings()]


def save(connection: sa.Connection, event: Event) -> Event:
    """Add an event without an id, or replace one. It takes its bands from whoever had them."""
    bands = {event.band_before, event.band_after} - {None}
    for column in events.c["band_before", "band_after"]:
        connection.execute(events.update().where(column.in_(bands)).values({column: None}))
    fields = {name: value for name, value in asdict(event).items() if name != "id"}
    write = events.insert() if event.id is None else events.update().where(events.c.id == event.id)
    row = connection.execute(write.values(fields).returning(events)).mappings().first()
    if row is None:
        raise NotFoundError(f"There is no event {event.id}.")
    return Event(**row)


def remove(connection: sa.Connection, event_id: int) -> None:
    if not connection.execute(events.delete().where(events.c.id == event_id)).rowcount:
        raise NotFoundError(f"There is no event {event_id}.")


def replace_all(connection: sa.Connection, calendar: list[Event]) -> None:
    connection.execute(events.delete())
    for event in calendar:
        save(connection, event)
