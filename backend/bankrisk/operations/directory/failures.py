"""Keeping the calendar and the exits in step with the FDIC's lists of failures."""

from collections import defaultdict
from datetime import date, timedelta
from typing import Any

import sqlalchemy as sa

from bankrisk.names import Firm, name_key
from bankrisk.store.changes import MEMBERSHIP, Change
from bankrisk.store.directory import built_in, registering
from bankrisk.store.directory.firms import Register
from bankrisk.store.inputs import failures
from bankrisk.store.postgres import locks
from bankrisk.store.warning import events
from bankrisk.store.warning.events import Event

# Sources date one event by its announcement, its closing or its books.
_SAME_EVENT = timedelta(days=31)
_WORDS = {"failure": "is closed", "rescue": "gets FDIC assistance"}


def follow_lists(connection: sa.Connection) -> list[Change]:
    """After a list is imported or withdrawn. The outcome depends only on the rows in force."""
    listed = failures.ever_listed(connection)
    register = Register(connection, (row.certificate for row in listed))
    _update_calendar(connection, listed, register)
    owners = registering.owners(connection, (row.certificate for row in listed))
    firms = {
        owner: register.get(number) or Firm(certificate=number) for number, owner in owners.items()
    }
    return set_exits(connection, firms)


def set_exits(connection: sa.Connection, firms: dict[str, Firm]) -> list[Change]:
    """By institution: the day it failed, or else the day the register says its bank closed."""
    failed: dict[str | None, date] = {}
    for row in failures.ever_listed(connection):
        if row.kind == "failure" and row.superseded_by is None:
            failed.setdefault(row.certificate, row.date)
    # A group in the directory may outlive a charter that it gave up. One that was added under its
    # number has yet to get the directory's exit.
    exits = {
        each: failed.get(firm.certificate)
        or (None if built_in.look_up(each) else built_in.best_known(firm).exited_on)
        for each, firm in firms.items()
    }
    return [Change(MEMBERSHIP, each) for each in registering.revise(connection, "exited_on", exits)]


def _event(row: sa.Row[Any]) -> Event:
    return Event(row.date, f"{row.name} {_WORDS[row.kind]}", row.kind, row.certificate)


def _update_calendar(
    connection: sa.Connection, listed: list[sa.Row[Any]], register: Register
) -> None:
    """An event is the lists' own for as long as it reads as they wrote it."""
    locks.hold(connection, "calendar")
    calendar, written = events.listing(connection), set(map(_event, listed))
    ours = {
        same: event.id
        for event in calendar
        if (same := Event(event.date, event.name, event.kind, event.institution)) in written
        and not (event.band_before or event.band_after)
    }
    our_ids = set(ours.values())
    others = [event for event in calendar if event.id not in our_ids and event.institution]
    standing = [_event(row) for row in listed if row.superseded_by is None]
    names = {event.institution or "" for event in (*others, *standing)}
    owners = registering.owners(connection, names)

    def subject(event: Event) -> tuple[str, str]:
        name = event.institution or ""
        entry, firm = built_in.look_up(name), register.get(name_key(name).upper())
        unstored = entry.id if entry else firm.spellings[0] if firm else name_key(name).upper()
        return owners.get(name, unstored), event.kind

    dates = defaultdict[tuple[str, str], list[date]](list)
    for event in others:
        dates[subject(event)].append(event.date)
    for event in standing:
        if all(abs(event.date - day) > _SAME_EVENT for day in dates[subject(event)]):
            dates[subject(event)].append(event.date)
            if ours.pop(event, None) is None:
                events.save(connection, event)
    for event_id in filter(None, ours.values()):
        events.remove(connection, event_id)
