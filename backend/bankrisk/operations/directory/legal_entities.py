"""Keeping a holding company's data and its bank's out of one series.

The directory files both under one id, since most users have only one of them. For each kind of
data, the first to be imported stands for the id, and the other gets an institution of its own.
"""

from collections import defaultdict

import sqlalchemy as sa

from bankrisk.ingest.parsed import Parsed
from bankrisk.store.directory import built_in, registering, spellings

# A group's bonds are pooled whoever issued them, and only the group has options and shares. That
# leaves CDS and accounts.
_OF_SHARES = frozenset(("share_price", "split", "market_cap"))


def set_apart(
    connection: sa.Connection, parsed: Parsed, labels: list[str], warnings: list[str]
) -> dict[str, str]:
    """For each label that may not share its group's id, the id to file it under."""
    rows = parsed.tables.get("observations")
    has_accounts = rows is not None and not _OF_SHARES.issuperset(rows["series"].unique())
    has_cds = "cds_quotes" in parsed.tables
    by_group = defaultdict[str, list[str]](list)
    for label in labels if has_cds or has_accounts else ():
        if (entry := built_in.look_up(label)) and entry.banks:
            by_group[entry.id].append(label)
    named = {g: ours for g, ours in by_group.items() if any(map(built_in.legal_entity, ours))}
    if not named:
        return {}
    every = [label for ours in named.values() for label in ours]
    owners = registering.owners(connection, [*named, *every])
    ids = [*owners.values(), *map(_own_id, every)]
    alike = [spellings.wrote_to("cds_quotes")] * has_cds
    alike += [spellings.wrote_series(ids, besides=_OF_SHARES)] * has_accounts
    earlier = spellings.standing(connection, ids, sa.or_(*alike)) if owners else {}
    apart = {}
    for group, spelt in named.items():
        ours = [label for label in spelt if owners.get(label) == owners.get(group)]
        before = earlier.get(owners.get(group, ""), [])
        first = next(filter(built_in.legal_entity, before), None)
        standing = first or min(ours, key=_is_bank, default=group)
        for label in ours:
            is_named = bool(built_in.legal_entity(label))
            if is_named and _own_id(label) in earlier:
                apart[label] = _own_id(label)
            elif (is_named or standing in ours) and _is_bank(label) != _is_bank(standing):
                apart[label] = _own_id(label)
                role = "its operating bank" if _is_bank(label) else "the holding company"
                warnings.append(
                    f"{standing!r} stands for {group}. {label!r} is {role}, another borrower, "
                    f"and is kept apart as {apart[label]}."
                )
            elif is_named and before and not first:
                warnings.append(
                    f"{label!r} was joined to what is stored as {before[0]!r}, which may be the "
                    f"holding company or its bank. If they differ, withdraw this import and file "
                    f"it as {_own_id(label)}."
                )
    return apart


def _own_id(label: str) -> str:
    entry = built_in.look_up(label)
    return f"{entry and entry.id}-{'OPCO' if _is_bank(label) else 'HOLDCO'}"


def _is_bank(label: str) -> bool:
    return built_in.legal_entity(label) == "bank"
