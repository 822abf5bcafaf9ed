"""Matching the names in a file to institutions, and adding those that are new."""

import sqlalchemy as sa

from bankrisk.errors import BankriskError
from bankrisk.ingest.document import Document
from bankrisk.ingest.parsed import InstitutionFacts, Parsed, some
from bankrisk.names import name_problem
from bankrisk.operations.directory import membership
from bankrisk.operations.importing.report import ImportReport, NameReport
from bankrisk.store.changes import MEMBERSHIP, Change
from bankrisk.store.directory import built_in, institutions

_MOST_TYPED_NAMES = 30


def register(
    connection: sa.Connection, document: Document, parsed: Parsed, report: ImportReport
) -> list[Change]:
    named = (f["institution"].unique() for f in parsed.tables.values() if "institution" in f)
    listed = (
        label for label, facts in parsed.institutions.items() if facts.stated or facts.security
    )
    labels = dict.fromkeys([*(label for labels in named for label in labels if label), *listed])
    changes, not_banks, strangers = [], [], []
    report.warnings += _possible_misspellings(connection, list(labels))
    for label in labels:
        if problem := name_problem(label):
            document.refuse(f"the institution {label[:40]!r} {problem}.")
        facts = parsed.institutions.get(label, InstitutionFacts())
        spelling = _known_spelling(connection, label, facts) if facts.only_if_known else label
        if spelling is None:
            strangers.append(facts.name or label)
            continue
        known = institutions.find(connection, spelling)
        if facts.guessed_from and not (known or document.options.institution):
            _require_directory_entry(document, label, facts)
        sector = "bank" if facts.sector == "financial" else facts.sector
        kind = sector or document.options.treat_as or facts.kind
        institution = known or institutions.create(connection, spelling, facts.name, kind)
        if not known and kind != "bank" and not built_in.look_up(label):
            not_banks.append(institution)
        stated = facts.stated
        if facts.apparent_exit and not institutions.get(connection, institution).exited_on:
            stated = {"exited_on": facts.apparent_exit} | stated
        try:
            described = membership.describe(connection, institution, stated, facts.aliases)
        except BankriskError as error:
            document.refuse(f"{label}: {error}")
        if facts.security and (owner := membership.claim(connection, institution, facts.security)):
            report.warnings.append(
                f"{facts.security!r} already names {owner}, so it was not joined to {institution}."
            )
        changes += [each for each in described if known or each.topic == MEMBERSHIP]
        report.institutions.append(
            NameReport(written=label, institution=institution, new=not known)
        )
    if strangers:
        report.warnings.append(
            f"{len(strangers):,} names are not known and were not added: {some(strangers)}. To "
            "follow one, add it with an institutions file and import this file with --again."
        )
    if not_banks:
        report.warnings.append(
            f"Taken to be non-banks, and so kept out of the ranking and the index: "
            f"{some(not_banks)}. To change one: "
            f"bankrisk institutions set {not_banks[0]} --kind bank"
        )
    return changes


def follow_up(connection: sa.Connection, parsed: Parsed, report: ImportReport) -> list[Change]:
    """What follows for the directory once a file's rows are stored."""
    return []


def _possible_misspellings(connection: sa.Connection, labels: list[str]) -> list[str]:
    """Only in a file of a few names, which is the kind that people type."""
    if len(labels) > _MOST_TYPED_NAMES:
        return []
    return [
        f"{label!r} is not a known name, but is close to {close!r}. If they are one institution, "
        "correct the file or merge them."
        for label in labels
        if not (institutions.find(connection, label) or built_in.look_up(label))
        and (close := institutions.nearest_alias(connection, label, likeness=0.9))
    ]


def _known_spelling(connection: sa.Connection, label: str, facts: InstitutionFacts) -> str | None:
    spellings = filter(None, (label, facts.name))
    return next(
        (s for s in spellings if institutions.find(connection, s) or built_in.look_up(s)), None
    )


def _require_directory_entry(document: Document, label: str, facts: InstitutionFacts) -> None:
    if not built_in.look_up(label):
        document.refuse(
            f"there is no column 'institution', and {label!r}, from {facts.guessed_from}, is not "
            "a known one. Add the column, or pass --institution."
        )
