"""The calendar of events, and the event tables for any date."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query
from pydantic import Field

from bankrisk.api.context import Context, RecordId, Reply
from bankrisk.operations.estimates.selecting import resolve_subjects
from bankrisk.operations.systemic.event_tables import EventTable, event_tables
from bankrisk.operations.warning import editing
from bankrisk.operations.warning.editing import EventDate, EventDefinition
from bankrisk.store.directory import groups, institutions
from bankrisk.store.results.remembered import remembered

router = APIRouter(tags=["events"])


class Event(EventDefinition):
    id: int
    institution_id: str | None = Field(description="Null unless that institution is stored.")


@router.get("/events", response_model=Reply[list[Event]])
def list_events(context: Context) -> Any:
    """Oldest first."""
    calendar = editing.calendar(context.connection)
    return context.reply([vars(event) | {"institution_id": bank} for event, bank in calendar])


@router.post("/events", response_model=Reply[Event], status_code=201)
def add_event(context: Context, event: EventDefinition) -> Any:
    """An event that sets a band takes it from the one that did, and queues the refits."""
    return _save(context, event, None)


@router.put("/events/{event_id}", response_model=Reply[Event])
def replace_event(context: Context, event_id: RecordId, event: EventDefinition) -> Any:
    return _save(context, event, event_id)


@router.delete("/events/{event_id}", status_code=204)
def remove_event(context: Context, event_id: RecordId) -> None:
    editing.remove_event(context.connection, event_id)


@router.get("/event-tables", response_model=Reply[list[EventTable]])
def get_event_tables(
    context: Context,
    date: Annotated[EventDate, Query(description="The windows end the weekday before it.")],
    group: str = "all",
    source: Literal["cds", "option_pd", "ipod"] = "cds",
    as_known: bool = False,
    institution: Annotated[list[str] | None, Query(description="Only these members.")] = None,
) -> Any:
    """Each bank's three relative spreads, averaged over windows of weekdays before a date."""
    peers = groups.get(context.connection, group)
    if named := resolve_subjects(context.connection, institution or []):
        peers = replace(peers, members=sorted(set(named) & set(peers.members)))
    read = partial(event_tables, context.connection, peers, date, source, as_known=as_known)
    question = ("event tables", peers, date, source, as_known)
    return context.reply(remembered(context.connection, question, read))


def _save(context: Context, event: EventDefinition, event_id: int | None) -> Any:
    saved = editing.save_event(context.connection, event, event_id)
    name = saved.institution
    bank = institutions.find(context.connection, name) if name else None
    warnings = [f"No institution is called {name!r} yet."] if name and not bank else []
    return context.reply(vars(saved) | {"institution_id": bank}, warnings)
