"""Filling the demo's database."""

import io
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import sqlalchemy as sa

from bankrisk import __version__
from bankrisk.demo.calendar import simulated_events
from bankrisk.demo.market import simulate
from bankrisk.discovery import modules_of
from bankrisk.fitting.engine import registry, settings
from bankrisk.ingest.cells.dates import today
from bankrisk.ingest.options import ImportOptions
from bankrisk.operations.importing.files import import_file
from bankrisk.store import properties
from bankrisk.store.postgres import migrate
from bankrisk.store.warning import events

_EDITION = "demo_edition"


def is_current(engine: sa.Engine) -> bool:
    """Whether this release finished loading it today."""
    with engine.connect() as connection:
        return bool(properties.get(connection, _EDITION) == _edition())


def load(engine: sa.Engine) -> None:
    """Replace whatever the demo's database holds. The imports queue the fits."""
    migrate.wipe(engine)
    market = simulate(today())
    with engine.begin() as connection:
        properties.put(connection, properties.SIMULATED, True)
        events.replace_all(connection, simulated_events(market))
    for part in modules_of("bankrisk.demo.parts"):
        for name, frame in part.files(market).items():
            options = ImportOptions(source="simulated")
            import_file(engine, f"simulated-{name}.csv", _csv(frame), options)
        if hasattr(part, "settings"):
            _change_settings(engine, part.settings(market))
    with engine.begin() as connection:
        properties.put(connection, _EDITION, _edition())


def _change_settings(engine: sa.Engine, by_model: dict[str, dict[str, Any]]) -> None:
    with engine.begin() as connection:
        for model, values in by_model.items():
            settings.change(connection, registry.model(model), values)


def _edition() -> list[str]:
    parts = [part.__name__ for part in modules_of("bankrisk.demo.parts")]
    return [__version__, today().isoformat(), *parts]


def _csv(frame: pd.DataFrame) -> bytes:
    buffer = io.BytesIO()
    pyarrow.csv.write_csv(pa.Table.from_pandas(frame, preserve_index=False), buffer)
    return buffer.getvalue()
