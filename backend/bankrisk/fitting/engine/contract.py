"""What a fit is given and what it hands back."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Generic, TypeVar, cast

import sqlalchemy as sa

from bankrisk.fitting.engine.specs import Settings
from bankrisk.quant.windows import Window as Window
from bankrisk.store.results.estimate_writes import DayNote, Estimates
from bankrisk.store.results.fit_caches import GroupCache

SettingsT = TypeVar("SettingsT", bound=Settings)
_Found = TypeVar("_Found")
# Parameters stand until the sample behind them has grown by this factor.
_OUTGROWN = 1.5

WHOLE_HISTORY = Window()


@dataclass(frozen=True)
class Calibration:
    """Parameters, the last data date behind them, and how well they fitted."""

    parameters: Mapping[str, Any]
    through: date
    diagnostics: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class FitRequest(Generic[SettingsT]):
    """`changed` spans the inputs that changed. `standing` is None when a calibration is due,
    as it is once an input up to its `through` has been corrected, withdrawn or back-filled.

    A fit that was asked for `in_full` trusts nothing that an earlier one has cached.
    """

    connection: sa.Connection
    subject: str
    changed: Window
    settings: SettingsT
    standing: Calibration | None
    in_full: bool = False
    shared: dict[Hashable, Any] = field(default_factory=dict)

    def once(self, key: Hashable, work: Callable[[], _Found]) -> _Found:
        """Work that is the same for other subjects: done once among the fits of a transaction."""
        if key not in self.shared:
            self.shared[key] = work()
        return cast(_Found, self.shared[key])

    @property
    def cache(self) -> GroupCache:
        """For a group's fit."""
        return GroupCache(self.connection, self.subject, loads=not self.in_full, saves=True)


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
