"""Keeping a holding company's data and its bank's out of one series.

The directory files both under one id, since most users have only one of them. For each kind of
data, the first to be imported stands for the id, and the other gets an institution of its own.
"""

from collections import defaultdict

import sqlalchemy as sa

from bankrisk.ingest.parsed import Parsed
from bankrisk.store.directory import built_in, registering, spellings

# A group's bonds are pooled whoever issued them, and only the group has options.
_SERIES_TABLES = ("cds_quotes", "observations")
_WORDS = {"group": "the holding company", "bank": "its operating bank"}


def set_apart(
    connection: sa.Connection, parsed: Parsed, labels: list[str], warnings: list[str]
) -> dict[str, str]:
    """For each label that may not share its group's id, the id to file it under."""
    tables = [table for table in _SERIES_TABLES if table in parsed.tables]
    by_group = defaultdict[str, list[str]](list)
    for label in labels if tables else ():
        if (entry := built_in.look_up(label)) and entry.banks:
            by_group[entry.id].append(label)
    named = {g: ours for g, ours in by_group.items() if any(map(built_in.legal_entity, ours))}
    if not named:
        return {}
    owners = registering.owners(connection, [*named, *(n for ours in named.values() for n in ours)])
    earlier = spellings.standing(connection, [owners[g] for g in named if g in owners], tables)
    apart = {}
    for group, ours in named.items():
        ours = [label for label in ours if owners.get(label) == owners.get(group)]
        before = filter(built_in.legal_entity, earlier.get(owners.get(group, ""), []))
        standing = next(before, None) or min(ours, key=_is_bank, default=group)
        for label in ours:
            is_rival = built_in.legal_entity(label) or standing in ours
            if is_rival and _is_bank(label) != _is_bank(standing):
                entity = "bank" if _is_bank(label) else "group"
                apart[label] = f"{group}-{entity.upper()}"
                warnings.append(
                    f"{standing!r} stands for {group}. {label!r} is {_WORDS[entity]}, another "
                    f"borrower, and is kept apart as {apart[label]}."
                )
    return apart


def _is_bank(label: str) -> bool:
    return built_in.legal_entity(label) == "bank"
