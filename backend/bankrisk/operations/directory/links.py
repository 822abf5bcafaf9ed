"""Joining a bank's numbers to each other and to its group's ticker, in any order of import."""

from collections import Counter
from collections.abc import Iterable

import sqlalchemy as sa

from bankrisk.ingest.parsed import some
from bankrisk.names import Firm, name_key
from bankrisk.operations.directory import failures, membership
from bankrisk.store.changes import COUNTRY, MEMBERSHIP, NATIONALITY, Change
from bankrisk.store.directory import built_in, registering
from bankrisk.store.directory.firms import Register


def spelling_of(label: str) -> str:
    """As the register keeps a ticker or a number."""
    entry = built_in.look_up(label)
    return entry.id if entry else name_key(label).upper()


def record(
    connection: sa.Connection, links: list[Firm], labels: Iterable[str], warnings: list[str]
) -> Register:
    """Store the links, and merge any institutions that they show to be one.

    The result holds the firms behind the links and the labels.
    """
    links = _with_usable_tickers(connection, links, warnings)
    spellings = [*map(spelling_of, labels), *(s for link in links for s in link.spellings)]
    register, refused = Register(connection, spellings), []
    for link in links:
        # A group that has a lead bank already leaves this one to stand for itself.
        if not (register.link(link) or (link.holder and register.link(link._replace(holder=None)))):
            refused.append(" = ".join(link.spellings))
            if link.rssd and link.certificate and not link.ticker:
                register.link(Firm(rssd=link.rssd, name=link.name))
    if refused:
        warnings.append(
            f"{len(refused):,} links were left out, since each would make two banks one: "
            f"{some(refused)}."
        )
    register.save(connection)
    _merge_namesakes(connection, register, warnings)
    return register


def _with_usable_tickers(
    connection: sa.Connection, links: list[Firm], warnings: list[str]
) -> list[Firm]:
    """A US ticker may be a foreign bank's id here, or that of an insurer which owns a thrift."""
    tickers = {link.ticker for link in links if link.ticker}
    if not tickers:
        return links
    owners = registering.owners(connection, tickers)
    stored = registering.facts(connection, owners.values())
    unsure = registering.presumed(connection, "kind", stored)
    usable = {}
    for ticker in tickers:
        known = stored.get(owners.get(ticker, "")) or built_in.look_up(ticker)
        if not known or (
            known.country in (None, "US") and (known.kind == "bank" or known.id in unsure)
        ):
            usable[ticker] = spelling_of(ticker)
    if passed := sorted(tickers - usable.keys()):
        warnings.append(f"Not linked, since here they name no US bank: {some(passed, 12)}.")
    return [
        link._replace(ticker=usable.get(link.ticker or ""))
        for link in links
        if not link.ticker or link.ticker in usable
    ]


def _merge_namesakes(connection: sa.Connection, register: Register, warnings: list[str]) -> None:
    """Only a new link merges, so that a merge which a user has undone stays undone."""
    firms, joined = register.firms, set(register.newly_joined)
    owners = registering.owners(connection, (s for firm in firms for s in firm.spellings))
    keepers: dict[str, str] = {}
    spellings = []
    for firm in firms:
        found = (owners[s] for s in firm.spellings if s in owners)
        if ids := list(dict.fromkeys(keepers.get(each, each) for each in found)):
            keepers |= dict.fromkeys(ids[1:] if firm in joined else (), ids[0])
            spellings += [(s, ids[0]) for s in firm.spellings if s not in owners]
    registering.remember(connection, spellings)
    for duplicate, keeper in keepers.items():
        membership.merge_institutions(connection, duplicate, keeper)
    if keepers:
        pairs = [f"{duplicate} into {keeper}" for duplicate, keeper in keepers.items()]
        warnings.append(f"Merged, since the links show them to be one bank each: {some(pairs)}.")


def describe(connection: sa.Connection, firms: list[Firm]) -> tuple[dict[str, Firm], list[Change]]:
    """Give the stored ones their names, country, kind and exits. Returns them by institution."""
    owners = registering.owners(connection, (firm.spellings[0] for firm in firms))
    stored = {owners[f.spellings[0]]: f for f in firms if f.spellings[0] in owners}
    if not stored:
        return {}, []
    best = {each: built_in.best_known(firm).name for each, firm in stored.items()}
    names = {each: name for each, name in best.items() if name and not built_in.look_up(each)}
    renamed = registering.revise(connection, "name", names)
    # Dozens of banks are called First State Bank.
    counts = Counter(name_key(firm.name) for firm in firms if firm.name)
    own = ((name, each) for each, name in names.items() if counts[name_key(name)] == 1)
    registering.remember(connection, (pair for pair in own if not built_in.look_up(pair[0])))
    placed = registering.revise(connection, "country", dict.fromkeys(stored, "US"), is_stated=True)
    banks = registering.revise(connection, "kind", dict.fromkeys(stored, "bank"), is_stated=True)
    changes = [Change(NATIONALITY, each) for each in {*renamed, *placed}]
    changes += [Change(COUNTRY, each) for each in placed]
    changes += [Change(MEMBERSHIP, each) for each in banks]
    return stored, changes + failures.set_exits(connection, stored)
