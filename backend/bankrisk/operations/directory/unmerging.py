"""Undoing a merge. Like a withdrawal, it is a new entry in the log of imports."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import TypeVar

import sqlalchemy as sa

from bankrisk.errors import ConflictError, NotFoundError
from bankrisk.fitting.engine import planning
from bankrisk.ingest.parsed import some
from bankrisk.names import name_key
from bankrisk.operations.directory.membership import refit
from bankrisk.operations.importing.withdrawing import Withdrawal
from bankrisk.store import past
from bankrisk.store.changes import MEMBERSHIP, NATIONALITY, Change
from bankrisk.store.directory import built_in, groups, institutions, merges, watchlists
from bankrisk.store.directory.groups import ALL_BANKS, Group
from bankrisk.store.directory.institutions import Institution
from bankrisk.store.directory.merges import Merge
from bankrisk.store.directory.watchlists import Watchlist
from bankrisk.store.inputs import imports, restating

_List = TypeVar("_List", Group, Watchlist)
_A_MOMENT = timedelta(microseconds=1)


@dataclass(frozen=True)
class Unmerged:
    institution: Institution
    warnings: list[str]


def unmerge(connection: sa.Connection, name: str) -> Unmerged:
    """Give an institution back its data, aliases, groups and watchlists, and queue the fits.

    Files that were imported meanwhile under its names go with it.
    """
    imports.take_turn(connection)
    merge = _find(connection, name)
    parted = (merge.institution, merge.into)
    with past.rewound(connection, merge.merged_at - _A_MOMENT):
        keys = merges.alias_keys(connection, merge.institution) | {name_key(merge.institution)}
        groups_then, watchlists_then = groups.listing(connection), watchlists.listing(connection)
    its_files, warnings = _files_since(connection, merge, keys)
    merges.reinstate(connection, merge, keys)
    for group in _with_it_back(merge, groups_then, groups.listing(connection)):
        if group.id != ALL_BANKS:
            groups.save(connection, group)
    for watchlist in _with_it_back(merge, watchlists_then, watchlists.listing(connection)):
        watchlists.save(connection, watchlist)

    handed = {"from": merge.into, "to": merge.institution, "imports": its_files}
    entry = imports.begin(
        connection,
        file_name=f"{merge.institution} parted from {merge.into}",
        layout=imports.WITHDRAWAL,
        options={"withdraws": merge.import_id, restating.HANDED_OVER: handed},
    )
    changes = [Change(topic, each) for topic in (MEMBERSHIP, NATIONALITY) for each in parted]
    summary = Withdrawal(id=entry, withdraws=merge.import_id, warnings=warnings)
    for table in imports.input_tables().values():
        if "institution" in table.c:
            restated = restating.part(connection, table, *parted, merge.import_id, entry)
            summary.restored += restated.restored
            changes += restated.changes
    planning.note_changes(connection, changes)
    refit(connection, "institution", merge.institution)
    imports.finish(connection, entry, summary.model_dump())
    return Unmerged(institutions.get(connection, merge.institution), warnings)


def _find(connection: sa.Connection, name: str) -> Merge:
    standing = {merge.institution: merge for merge in merges.listing(connection)}
    named = (m for m in standing.values() if name_key(m.name) == name_key(name))
    merge = standing.get(name.upper()) or next(named, None)
    if merge is None:
        known = f"These are: {some(list(standing))}." if standing else "None is."
        raise NotFoundError(f"{name!r} is not merged into another institution. {known}")
    if later := standing.get(merge.into):
        raise ConflictError(
            f"{merge.institution} went into {merge.into}, which was then merged into {later.into}. "
            f"Undo the merge of {merge.into} first."
        )
    return merge


def _files_since(
    connection: sa.Connection, merge: Merge, keys: set[str]
) -> tuple[list[int], list[str]]:
    """The imports that knew the keeper only by these aliases, and a warning of those with both."""

    def is_its_own(written: str) -> bool:
        entry = built_in.look_up(written)
        if name_key(written) in kept:
            return False
        return name_key(written) in keys or bool(entry and name_key(entry.id) in keys)

    either = merges.alias_keys(connection, merge.into)
    kept = either - keys
    its_own, mixed = [], []
    for record in imports.later_files(connection, merge.import_id):
        names = record["summary"].get("institutions", ())
        found = {
            is_its_own(name["written"])
            for name in names
            if name["institution"] == merge.into or name_key(name["written"]) in either
        }
        if found == {True}:
            its_own.append(record["id"])
        elif True in found:
            mixed.append(f"{record['file_name']} (import {record['id']})")
    advice = (
        f"These files named both while they were one, and their rows stay with {merge.into}. "
        "Withdraw them and import them again:"
    )
    return its_own, [f"{advice} {some(mixed)}."] if mixed else []


def _with_it_back(merge: Merge, then: Sequence[_List], now: Sequence[_List]) -> list[_List]:
    """The lists in which the keeper still stands for it. The keeper stays where it was before."""
    before = {each.id: each.members for each in then if merge.institution in each.members}
    return [
        replace(
            each,
            members=[merge.institution]
            + [m for m in each.members if m != merge.into or m in before[each.id]],
        )
        for each in now
        if each.id in before and merge.into in each.members
    ]
