"""What a fit is given and what it hands back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Generic, TypeVar

import sqlalchemy as sa

from bankrisk.fitting.specs import Settings
from bankrisk.store.estimate_writes import DayNote, Estimates

SettingsT = TypeVar("SettingsT", bound=Settings)
# Parameters stand until the sample behind them has grown by this factor.
_OUTGROWN = 1.5


@dataclass(frozen=True)
class Window:
    """A span of dates, both ends included. An absent end is open."""

    first: date | None = None
    last: date | None = None


WHOLE_HISTORY = Window()


@dataclass(frozen=True)
class Calibration:
    """Parameters, the last data date behind them, and how well they fitted."""

    parameters: Mapping[str, Any]
    through: date
    diagnostics: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class FitRequest(Generic[SettingsT]):
    """`changed` spans the inputs that changed. `standing` is None when a calibration is due."""

    connection: sa.Connection
    subject: str
    changed: Window
    settings: SettingsT
    standing: Calibration | None


@dataclass(frozen=True)
class FitResult:
    """Every estimate inside `window`: a stored one that is missing here is withdrawn, and rows
    outside the window are ignored. `calibration` is the new one, or `request.standing` itself.

    A fit with no answer at all raises NotEnoughDataError instead.
    """

    window: Window
    estimates: Sequence[Estimates]
    notes: Sequence[DayNote] = ()
    calibration: Calibration | None = None
    diagnostics: Mapping[str, Any] = field(default_factory=dict)


def has_outgrown(calibrated_on: int, available: int) -> bool:
    """Whether so much history has arrived that standing parameters no longer describe it."""
    return available >= _OUTGROWN * calibrated_on
