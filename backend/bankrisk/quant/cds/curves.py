"""Piecewise-constant hazard curves and the default measures read from them."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from bankrisk.quant.arrays import Bools, Floats, Ints


class QuoteStatus(IntEnum):
    FITTED = 0
    MISSING = 1
    NEEDS_NEGATIVE_HAZARD = 2
    UNREACHABLE = 3


@dataclass(frozen=True)
class HazardCurves:
    """One curve per day, with arrays [days, tenors]. Times are ACT/365F years from that day.

    `hazards` holds from the previous fitted node up to `node_times`, and is NaN where `status`
    is not FITTED. The last hazard continues past the last node. A day with no node gives NaN.
    """

    node_times: Floats
    hazards: Floats
    status: Ints

    @property
    def fitted(self) -> Bools:
        return self.status == QuoteStatus.FITTED

    def cumulative_hazards(self, horizons: Floats) -> Floats:
        """−ln(survival), [days, horizons]."""
        starts, ends = self._segments()
        exposure = np.clip(horizons[:, None], starts[:, None], ends[:, None]) - starts[:, None]
        total = (exposure * np.nan_to_num(self.hazards)[:, None]).sum(axis=2)
        return np.where(self.fitted.any(axis=1, keepdims=True), total, np.nan)

    def default_probabilities(self, horizons: Floats) -> Floats:
        """Cumulative probability of default by each horizon."""
        return -np.expm1(-self.cumulative_hazards(horizons))

    def default_rates(self, horizons: Floats) -> Floats:
        """Average default rate, −ln(survival) / horizon."""
        return self.cumulative_hazards(horizons) / horizons

    def forward_default_rates(self, horizons: Floats) -> Floats:
        """Average default rate over the year that ends at each horizon (of one year or more)."""
        return self.cumulative_hazards(horizons) - self.cumulative_hazards(horizons - 1)

    def _segments(self) -> tuple[Floats, Floats]:
        """Where each hazard starts and ends; an unfitted tenor gets an empty segment."""
        ends = np.maximum.accumulate(np.where(self.fitted, self.node_times, 0.0), axis=1)
        starts = np.hstack([np.zeros((len(ends), 1)), ends[:, :-1]])
        is_last = self.fitted & (ends == ends[:, -1:])
        return starts, np.where(is_last, np.inf, ends)
