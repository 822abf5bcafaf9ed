"""The default rates that the curve models are shown: those at tenors which are quoted."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import sqlalchemy as sa

from bankrisk.fitting.engine.contract import WHOLE_HISTORY, Window
from bankrisk.fitting.inputs.estimate_grids import IMPLAUSIBLE, aligned, curve_panel
from bankrisk.quant.arrays import Bools, Dates, Floats, Ints
from bankrisk.quant.curve_models import HORIZONS

_INHERITED_FLAGS = (
    "stale_quote",
    "repaired_curve",
    "assumed_rate",
    "source_changed",
    *sorted(IMPLAUSIBLE),
)


@dataclass(frozen=True)
class QuotedRates:
    """`rates` is [dates, HORIZONS]; `flags` are the hazard curve's, by day."""

    dates: Dates
    rates: Floats
    flags: dict[str, Bools]
    tier: str

    @property
    def tenors(self) -> Ints:
        """How many are quoted each day."""
        return np.isfinite(self.rates).sum(axis=1)

    def plausible(self) -> "QuotedRates":
        """Without the days whose quotes are probably wrong: what a calibration may rest on."""
        kept = np.ones(len(self.dates), bool)
        for flag in IMPLAUSIBLE & self.flags.keys():
            kept &= ~self.flags[flag]
        flags = {flag: mask[kept] for flag, mask in self.flags.items()}
        return QuotedRates(self.dates[kept], self.rates[kept], flags, self.tier)

    def on(self, dates: Dates) -> Floats:
        return aligned(self.rates, self.dates, dates)


def read(
    connection: sa.Connection,
    institution: str,
    tier: str,
    window: Window = WHOLE_HISTORY,
    as_of: datetime | None = None,
) -> QuotedRates:
    """A rate between or beyond the quoted tenors is an assumption, and is left out."""
    which = (institution, tier, HORIZONS.tolist(), window)
    curves = curve_panel(connection, "default_rate", *which, as_of=as_of)
    if not len(curves.dates):
        return QuotedRates(curves.dates, curves.values, {}, tier)
    nodes = curve_panel(connection, "cds_hazard", *which, as_of=as_of)
    quoted = np.isfinite(aligned(nodes.values, nodes.dates, curves.dates))
    rates = np.where(quoted, curves.values, np.nan)
    return QuotedRates(curves.dates, rates, curves.day_flags(_INHERITED_FLAGS), tier)
