"""Calibrations that serve every institution. They are filed under the group of all banks."""

from collections.abc import Mapping
from typing import Any

import sqlalchemy as sa

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine import planning
from bankrisk.fitting.engine.specs import Model
from bankrisk.store.changes import Change
from bankrisk.store.directory.groups import ALL_BANKS
from bankrisk.store.results import fits


def require_all_banks(subject: str) -> None:
    if subject != ALL_BANKS:
        raise NotEnoughDataError(f"It is fitted once for everyone, under the group {ALL_BANKS!r}.")


def announce(connection: sa.Connection, model: Model) -> None:
    """Mark every fit that reads the model, which has no estimates whose change would do so."""
    planning.note_changes(connection, [Change(model.id, None)])


def in_force(connection: sa.Connection, model: Model) -> tuple[int | None, Mapping[str, Any]]:
    """The fit that estimated the standing parameters, and those; none if there is no such fit."""
    last = fits.last_completed(connection, model.id, ALL_BANKS)
    return (last["calibration_id"], last["parameters"]) if last else (None, {})
