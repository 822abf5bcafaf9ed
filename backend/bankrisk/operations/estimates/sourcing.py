"""The vendors and files behind a model's estimates."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import sqlalchemy as sa

from bankrisk.fitting.engine import registry
from bankrisk.fitting.engine.stored_inputs import INPUTS
from bankrisk.store.inputs import imports, sources
from bankrisk.store.results.remembered import remembered

_FILES_SHOWN = 5
# Rates only discount, and belong to no bank.
_TABLES = ("cds_quotes", "option_quotes", "bond_trades", "observations")


@dataclass(frozen=True)
class Source:
    """`files` are the latest few."""

    table: str
    source: str
    files: list[str]


def sources_of(
    connection: sa.Connection,
    models: Sequence[str],
    institutions: Sequence[str],
    start: date | None,
    end: date | None,
) -> list[Source]:
    read = {name for model in registry.with_upstream(models) for name in model.inputs}
    read |= set(INPUTS.inputs if INPUTS.id in models else ())

    def of_table(name: str) -> dict[str, list[str]]:
        asked = (imports.input_tables()[name], institutions, start, end)
        question = ("sources", name, *asked[1:])
        return remembered(connection, question, lambda: sources.files_by_source(connection, *asked))

    return [
        Source(table, source, files[:_FILES_SHOWN])
        for table in _TABLES
        if table in read
        for source, files in of_table(table).items()
    ]
