"""Institutions that came with an import leave when it is withdrawn, unless something uses them."""

import sqlalchemy as sa

from bankrisk.fitting.engine import planning, registry
from bankrisk.store import vintages
from bankrisk.store.changes import MEMBERSHIP, NATIONALITY, Change
from bankrisk.store.directory import groups, merges, registering, spellings, watchlists
from bankrisk.store.inputs import imports
from bankrisk.store.results import fits


def remove_unused(connection: sa.Connection, candidates: list[str]) -> list[str]:
    """Those that no file in force, list or merge names. Earlier `as_of` times still find them."""
    unused = set(vintages.institutions_in(connection, None, among=candidates))
    for table in imports.input_tables().values():
        if unused and "institution" in table.c:
            unused -= set(vintages.institutions_in(connection, table, among=unused))
    unused -= spellings.standing(connection, list(unused)).keys()
    chosen = [group for group in groups.listing(connection) if group.id != groups.ALL_BANKS]
    unused -= {member for group in chosen for member in group.members}
    unused -= {member for each in watchlists.listing(connection) for member in each.members}
    if not (leaving := sorted(unused - {merge.into for merge in merges.listing(connection)})):
        return []
    topics = (MEMBERSHIP, NATIONALITY)
    planning.note_changes(connection, [Change(topic, each) for topic in topics for each in leaving])
    for model in registry.models().values():
        if model.subject == "institution":
            planning.demand_in_full(
                connection, model, fits.last_outcomes(connection, model.id, leaving)
            )
    registering.remove(connection, leaving)
    return leaving
