"""Matching the names in a file to institutions, and adding those that are new."""

import sqlalchemy as sa

from bankrisk.errors import BankriskError
from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import InstitutionFacts, Parsed, some
from bankrisk.names import Firm, id_for, name_problem
from bankrisk.operations.directory import failures, kinds, legal_entities, links, membership
from bankrisk.operations.importing.report import ImportReport, NameReport
from bankrisk.store.changes import MEMBERSHIP, Change
from bankrisk.store.directory import built_in, institutions, registering
from bankrisk.store.directory.registering import Newcomer

_MOST_TYPED_NAMES = 30
_NO_FACTS = InstitutionFacts()

Named = dict[str, InstitutionFacts]


def register(
    connection: sa.Connection, document: Document, parsed: Parsed, report: ImportReport
) -> list[Change]:
    named = _named(document, parsed)
    known = registering.owners(connection, named)
    report.warnings += _possible_misspellings(connection, named, known)
    numbers = [] if document.options.institution else _new_numbers(parsed, known)
    firms, firm_of = [], {}
    if numbers or len(known) < len(named):
        found = links.record(connection, numbers, named.keys() - known.keys(), report.warnings)
        firms, firm_of = found.firms, {n: found.get(links.spelling_of(n)) for n in named}
    spellings = {label: label for label in named}
    spellings |= legal_entities.set_apart(connection, parsed, list(named), report.warnings)
    spellings = _without_strangers(connection, spellings, named, report)
    if firms or spellings.keys() != set(spellings.values()):
        owners = registering.owners(connection, spellings.values())
        known = {label: owners[s] for label, s in spellings.items() if s in owners}
    new = [label for label in spellings if label not in known]
    newcomers = [_newcomer(document, n, spellings[n], named[n], firm_of.get(n)) for n in new]
    ids = known | dict(zip(new, registering.create(connection, newcomers), strict=True))
    firsts = {ids[label]: label for label in reversed(new)}
    report.institutions += [
        NameReport(written=n, institution=ids[n], new=firsts.get(ids[n]) == n) for n in spellings
    ]
    stored, changes = links.describe(connection, firms)
    changes += _revise_kinds(connection, document, named, known, report)
    for label in spellings:
        changes += _apply_facts(connection, document, label, ids[label], named[label], report)
    # The premium decomposition counts every non-bank, with data or without.
    changes += [Change(MEMBERSHIP, ids[n]) for n in new if named[n].stated.get("kind") == "nonbank"]
    report.warnings += _presumed_kinds(connection, list(firsts)[::-1])
    if numbers and ("observations" in parsed.tables or any(n.holder or n.ticker for n in numbers)):
        report.warnings += _lead_banks(stored)
    return [each for each in changes if each.subject not in firsts or each.topic == MEMBERSHIP]


def follow_up(connection: sa.Connection, parsed: Parsed, report: ImportReport) -> list[Change]:
    """What follows for the directory once a file's rows are stored."""
    is_of_links = not parsed.tables and any(f.numbers for f in parsed.institutions.values())
    return failures.follow_lists(connection) if is_of_links or "failures" in parsed.tables else []


def _named(document: Document, parsed: Parsed) -> Named:
    """Those that have rows, or are described for their own sake."""
    with_rows = (f["institution"].unique() for f in parsed.tables.values() if "institution" in f)
    listed = (label for label, f in parsed.institutions.items() if f.stated or f.security)
    labels = [*(label for labels in with_rows for label in labels if label), *listed]
    for label in labels:
        if problem := name_problem(label):
            document.refuse(f"the institution {label[:40]!r} {problem}.")
    return {label: parsed.institutions.get(label, _NO_FACTS) for label in labels}


def _new_numbers(parsed: Parsed, known: dict[str, str]) -> list[Firm]:
    """Each quarter's accounts repeat the numbers that thousands of banks are filed under."""
    same = {label for label, each in known.items() if each == id_for(label)}
    return [
        facts.numbers
        for label, facts in parsed.institutions.items()
        if facts.numbers and not (label in same and set(facts.numbers) <= {label, None})
    ]


def _without_strangers(
    connection: sa.Connection, spellings: dict[str, str], named: Named, report: ImportReport
) -> dict[str, str]:
    """One that is `only_if_known` goes by its known label or name, or not at all."""
    choices = {n: (n, f.name or n) for n, f in named.items() if f.only_if_known}
    owners = registering.owners(connection, (name for pair in choices.values() for name in pair))
    found = {
        label: next((name for name in pair if name in owners or built_in.look_up(name)), "")
        for label, pair in choices.items()
    }
    if strangers := [choices[label][1] for label, name in found.items() if not name]:
        report.warnings.append(
            f"{len(strangers):,} names are not known and were not added: {some(strangers)}. To "
            "follow one, add it with an institutions file and import this file with --again."
        )
    return {label: name for label, name in (spellings | found).items() if name}


def _newcomer(
    document: Document, label: str, spelling: str, facts: InstitutionFacts, firm: Firm | None
) -> Newcomer:
    if firm and spelling == label:
        return Newcomer([*firm.spellings, label], firm.name or label, "bank", ["name"])
    if built_in.legal_entity(label) and not built_in.look_up(spelling):
        return Newcomer([spelling], label, "bank", relative=built_in.look_up(label))
    if facts.guessed_from and not (document.options.institution or built_in.look_up(label)):
        document.refuse(
            f"there is no column 'institution', and {label!r}, from {facts.guessed_from}, is not "
            "a known one. Add the column, or pass --institution."
        )
    kind, is_evident = kinds.decide(label, facts, document.options.treat_as)
    presumed = [*([] if is_evident else ["kind"]), *([] if facts.name else ["name"])]
    is_own = facts.name and not built_in.look_up(spelling)
    return Newcomer(
        [spelling],
        facts.name or label,
        kind,
        presumed,
        [facts.name] if is_own and facts.name else [],
    )


def _revise_kinds(
    connection: sa.Connection,
    document: Document,
    named: Named,
    known: dict[str, str],
    report: ImportReport,
) -> list[Change]:
    """Evidence settles a kind that was only presumed, and leaves any other as it is."""
    told = document.options.treat_as
    decided = {
        each: kinds.decide(label, named[label], told)
        for label, each in known.items()
        if told or named[label].sector
    }
    evident = {each: kind for each, (kind, is_evident) in decided.items() if is_evident}
    changed = registering.revise(connection, "kind", evident, is_stated=True)
    ids = (name.institution for name in report.institutions)
    if told and (
        kept := [i for i, f in registering.facts(connection, ids).items() if f.kind != told]
    ):
        report.warnings.append(
            f"--as {told} was not applied to {some(sorted(kept))}, known to be otherwise. To "
            f"change one: bankrisk institutions set {min(kept)} --kind {told}"
        )
    return [Change(MEMBERSHIP, each) for each in changed]


def _apply_facts(
    connection: sa.Connection,
    document: Document,
    label: str,
    institution: str,
    facts: InstitutionFacts,
    report: ImportReport,
) -> list[Change]:
    stated = facts.stated
    if facts.apparent_exit and not institutions.get(connection, institution).exited_on:
        stated = {"exited_on": facts.apparent_exit} | stated
    try:
        changes = membership.describe(connection, institution, stated, facts.aliases)
    except BankriskError as error:
        document.refuse(f"{label}: {error}")
    if facts.security and (owner := membership.claim(connection, institution, facts.security)):
        report.warnings.append(
            f"{facts.security!r} already names {owner}, so it was not joined to {institution}."
        )
    return changes


def _presumed_kinds(connection: sa.Connection, new: list[str]) -> list[str]:
    presumed = registering.presumed(connection, "kind", new) if new else {}
    banks, others = ([i for i in new if presumed.get(i) == kind] for kind in ("bank", "nonbank"))
    warnings = []
    if banks:
        warnings.append(
            f"Taken to be banks on no evidence: {some(banks, 12)}. Confirm or change them on the "
            "Data page, or with: bankrisk institutions confirm [--nonbank ID]... --rest"
        )
    if others:
        warnings.append(
            f"Taken to be non-banks, and so kept out of the ranking and the index: {some(others)}. "
            f"To change one: bankrisk institutions set {others[0]} --kind bank"
        )
    return warnings


def _lead_banks(stored: dict[str, Firm]) -> list[str]:
    led = sorted(
        each
        for each, firm in stored.items()
        if firm.ticker and (firm.certificate or firm.rssd) and firm.issuer != (firm.rssd or "")
    )
    note = "The lead bank's accounts stand for its group, whose other banks keep their own"
    return [f"{note}: {some(led)}."] if led else []


def _possible_misspellings(
    connection: sa.Connection, named: Named, known: dict[str, str]
) -> list[str]:
    """Only in a file of a few names, which is the kind that people type."""
    if len(named) > _MOST_TYPED_NAMES:
        return []
    return [
        f"{label!r} is not a known name, but is close to {close!r}. If they are one institution, "
        "correct the file or merge them."
        for label, facts in named.items()
        if not (label in known or facts.numbers or built_in.look_up(label))
        and (close := institutions.nearest_alias(connection, label, likeness=0.9))
    ]
