"""Editing institutions and peer groups. Each edit queues the fits that it calls for."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Any, Literal

import sqlalchemy as sa
from pydantic import BaseModel, ConfigDict, Field

from bankrisk.errors import InvalidRequestError
from bankrisk.fitting.engine import planning, registry
from bankrisk.jobs.queue import queue_fit
from bankrisk.names import id_for
from bankrisk.store.changes import COUNTRY, MEMBERSHIP, NATIONALITY, Change
from bankrisk.store.directory import groups, institutions, merges, watchlists
from bankrisk.store.directory.groups import Group
from bankrisk.store.directory.institutions import Institution
from bankrisk.store.inputs import imports


class InstitutionEdit(BaseModel):
    """Only the fields that are given change. Null clears a country or an exit date."""

    model_config = ConfigDict(extra="forbid")

    name: str = ""
    kind: Literal["bank", "nonbank"] = "bank"
    country: str | None = Field(None, pattern="^[A-Z]{2}$")
    exited_on: date | None = Field(None, description="The day it failed or was taken over.")
    add_aliases: list[str] = []


def edit_institution(connection: sa.Connection, name: str, edit: InstitutionEdit) -> Institution:
    imports.take_turn(connection)
    institution = institutions.resolve(connection, name)
    fields = edit.model_dump(exclude_unset=True, exclude={"add_aliases"})
    if changes := describe(connection, institution, fields, edit.add_aliases):
        planning.note_changes(connection, changes)
        queue_fit(connection)
    return institutions.get(connection, institution)


def describe(
    connection: sa.Connection, institution: str, fields: dict[str, Any], aliases: Sequence[str]
) -> list[Change]:
    """Set fields and add aliases. Returns the changes that call for fits."""
    added = [institutions.add_alias(connection, institution, alias) for alias in aliases]
    updated = institutions.update(connection, institution, fields) if fields else set()
    topics = {
        MEMBERSHIP: updated & {"kind", "exited_on"},
        COUNTRY: updated & {"country"},
        NATIONALITY: updated & {"country", "name"} or any(added),
    }
    return [Change(topic, institution) for topic, changed in topics.items() if changed]


def merge_institutions(
    connection: sa.Connection, duplicate_name: str, keeper_name: str
) -> Institution:
    """Make two spellings one institution. The duplicate's rows stay as earlier vintages."""
    imports.take_turn(connection)
    duplicate, keeper = (institutions.resolve(connection, n) for n in (duplicate_name, keeper_name))
    if duplicate == keeper:
        raise InvalidRequestError(f"{duplicate_name!r} and {keeper_name!r} are both {keeper}.")
    import_id = imports.begin(
        connection, file_name=merges.title(duplicate, keeper), layout=imports.MERGE, options={}
    )
    changes = imports.move_rows(connection, duplicate, keeper, import_id)
    institutions.retire_into(connection, duplicate, keeper)
    for group in groups.listing(connection):
        if duplicate in group.members:
            members = [keeper if member == duplicate else member for member in group.members]
            groups.save(connection, replace(group, members=members))
    for watchlist in watchlists.listing(connection):
        if duplicate in watchlist.members:
            members = [keeper if member == duplicate else member for member in watchlist.members]
            watchlists.save(connection, replace(watchlist, members=members))
    planning.note_changes(
        connection, [*changes, Change(MEMBERSHIP, keeper), Change(NATIONALITY, keeper)]
    )
    refit(connection, "institution", duplicate)
    imports.finish(connection, import_id, {})
    return institutions.get(connection, keeper)


def claim(connection: sa.Connection, institution: str, security: str) -> str | None:
    """Join a security's name, and any data stored under it alone, to its issuer.

    If it belongs to an institution with a name of its own, such as the issuer's parent, nothing
    changes and that one's id is returned.
    """
    owner = institutions.find(connection, security)
    if owner is None:
        institutions.remember(connection, institution, [security])
    elif owner != institution:
        if owner != id_for(security):
            return owner
        merge_institutions(connection, owner, institution)
    return None


def save_group(
    connection: sa.Connection, group_id: str, name: str, members: Sequence[str]
) -> Group:
    imports.take_turn(connection)
    ids = [institutions.resolve(connection, member) for member in members]
    groups.save(connection, Group(group_id.lower(), name, ids))
    refit(connection, "group", group_id.lower())
    return groups.get(connection, group_id)


def remove_group(connection: sa.Connection, group_id: str) -> None:
    imports.take_turn(connection)
    group = groups.get(connection, group_id)
    groups.remove(connection, group.id)
    refit(connection, "group", group.id)


def refit(connection: sa.Connection, kind: str, subject: str) -> None:
    """For a subject that is gone, the refit withdraws its estimates."""
    for model in registry.models().values():
        if model.subject == kind:
            planning.demand_in_full(connection, model, [subject])
    queue_fit(connection)
