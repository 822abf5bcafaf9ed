"""The vendors and files behind a model's estimates."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import partial

import sqlalchemy as sa

from bankrisk.fitting.engine import registry
from bankrisk.series import SERIES, curve_currency
from bankrisk.store.inputs.observations import MARKET
from bankrisk.store.inputs.sources import Rows, files_by_source
from bankrisk.store.results.remembered import remembered

_FILES_SHOWN = 5
# Rates only discount, so they are named for their own charts alone.
_MARKETS = ("cds_quotes", "option_quotes", "bond_trades")
# An estimate rests on the last accounts before it.
_ACCOUNTS_STAND = timedelta(190)


@dataclass(frozen=True)
class Source:
    """`files` are the latest few."""

    table: str
    source: str
    files: list[str]


def sources_of(
    connection: sa.Connection,
    names: Sequence[str],
    institutions: Sequence[str],
    start: date | None,
    end: date | None,
) -> list[Source]:
    """`names` are of models, their measures, or stored inputs."""
    models = registry.with_upstream(registry.model(name, or_inputs=True).id for name in names)
    read = {table for model in models for table in model.inputs}
    asked = [Rows(table, institutions, start, end) for table in _MARKETS if table in read]
    readers = [model for model in models if "observations" in model.inputs]
    series = {name for model in readers for name in model.series or SERIES}
    if series and start:
        start -= min(_ACCOUNTS_STAND, start - date.min)
    if series := series | (SERIES.keys() & set(names)):
        asked.append(Rows("observations", [MARKET, *institutions], start, end, sorted(series)))
    if currencies := sorted(filter(None, map(curve_currency, names))):
        asked.append(Rows("rates", currencies, start, end))
    return [
        Source(rows.table, source, files[:_FILES_SHOWN])
        for rows in asked
        for source, files in remembered(
            connection, rows, partial(files_by_source, connection, rows)
        ).items()
    ]
