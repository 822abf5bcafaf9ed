"""Who is a bank: one rule for every layout, and a way to confirm what it had to presume."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import sqlalchemy as sa

from bankrisk.errors import InvalidRequestError
from bankrisk.fitting.engine import planning
from bankrisk.ingest.parsed import InstitutionFacts
from bankrisk.jobs.queue import queue_fit
from bankrisk.names import name_key
from bankrisk.operations.directory import membership
from bankrisk.operations.directory.countries import is_country
from bankrisk.store.directory import institutions, registering
from bankrisk.store.inputs import imports

# Indices and funds, with the tickers of those that are often kept beside banks' shares.
_INDEX = re.compile(
    r"\b(cdx|itraxx|itrx|cdsi|sovx|markit|etf|spdr|ishares|msci|stoxx|s&p|ftse)\b|\b(index|fund)$"
    r"|^\^|^(spx|spy|qqq|iwm|vix|xlf|kbe|kre|kbwb|iat|eufn|bkx|sx5e|sx7e|sx7p)( us equity)?$"
)
_BANK_WORDS = re.compile(r"ban[ckq]|\bbk\b|sparkasse|caixa|\bcaja\b")
_INSURER_WORDS = re.compile(r"insur|assur|assicur|versicher|\b(ins|life|reit|realty)\b")


@dataclass(frozen=True)
class Unconfirmed:
    id: str
    name: str
    kind: str


def decide(label: str, facts: InstitutionFacts, told: str | None) -> tuple[str, bool]:
    """The kind of a name that the directory lacks, and whether there is evidence for it."""
    names = [label, facts.name or label]
    if any(is_country(name) or _INDEX.search(name_key(name.replace(".", " "))) for name in names):
        return "nonbank", True
    if kind := facts.stated.get("kind") or ("bank" if facts.numbers else None):
        return kind, True
    if facts.sector in ("bank", "nonbank"):
        return facts.sector, True
    if told:
        return told, True
    words, is_financial = name_key(" ".join(names)), facts.sector is not None
    if _BANK_WORDS.search(words):
        return "bank", is_financial
    if is_financial:
        return ("nonbank" if _INSURER_WORDS.search(words) else "bank"), False
    return facts.kind, False


def unconfirmed(connection: sa.Connection) -> list[Unconfirmed]:
    """Those whose kind rests on no evidence, by id."""
    presumed = registering.presumed(connection, "kind")
    return [
        Unconfirmed(each, row.name, row.kind)
        for each, row in sorted(registering.facts(connection, presumed).items())
        if row.kind == presumed[each] and row.merged_into is None
    ]


def confirm(
    connection: sa.Connection, banks: Sequence[str], nonbanks: Sequence[str], *, rest: bool = False
) -> list[Unconfirmed]:
    """Say what some institutions are, and with `rest` accept the others. Returns those left."""
    imports.take_turn(connection)
    kinds: dict[str, Literal["bank", "nonbank"]] = {}
    kinds |= {institutions.resolve(connection, name): "bank" for name in banks}
    for name in nonbanks:
        if kinds.setdefault(institutions.resolve(connection, name), "nonbank") != "nonbank":
            raise InvalidRequestError(f"{name!r} is given both as a bank and as a non-bank.")
    changes = [
        change
        for each, kind in kinds.items()
        for change in membership.describe(connection, each, {"kind": kind}, ())
    ]
    if rest:
        registering.forget(connection, "kind", [each.id for each in unconfirmed(connection)])
    if changes:
        planning.note_changes(connection, changes)
        queue_fit(connection)
    return unconfirmed(connection)
