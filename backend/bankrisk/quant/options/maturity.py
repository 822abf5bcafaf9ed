"""Bring PoDs of 130 to 220 days to a common 220 days (Matros and Vilsmeier, section 5.1)."""

from dataclasses import dataclass

import numpy as np

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.arrays import Dates, Floats, Ints
from bankrisk.quant.options.entropy import LONGEST_DAYS, SHORTEST_DAYS
from bankrisk.quant.options.quantile_curve import rising_quantile_curve

LEVELS = np.arange(1, 20) / 20
MATURITIES = LONGEST_DAYS - SHORTEST_DAYS + 1
# Maturity runs down with the calendar. Only several cycles of it can tell the two apart.
LEAST_DATES, LEAST_MATURITIES = 250, 20


@dataclass(frozen=True)
class MaturityCorrection:
    """`curves` has a row for each quantile, 5% to 95%, and a column for each day, 130 to 220.

    Without curves the correction assumes a constant hazard rate.
    """

    curves: Floats | None = None

    @property
    def flags(self) -> tuple[str, ...]:
        return ("constant_hazard",) if self.curves is None else ()

    def apply(self, pods: Floats, days: Ints) -> Floats:
        """Add to each PoD what its own quantile's curve gains from `days` to 220 days.

        The gain is interpolated between quantiles, falls to nothing at a PoD of zero, and stays at
        the 95% curve's above it. No result exceeds one.
        """
        _check_days(days)
        if self.curves is None:
            return 1 - (1 - pods) ** (LONGEST_DAYS / days)
        corrected = np.empty(len(pods))
        for term in np.unique(days):
            now = self.curves[:, term - SHORTEST_DAYS]
            gain = self.curves[:, -1] - now
            rows = days == term
            corrected[rows] = pods[rows] + np.interp(
                pods[rows], np.append(0.0, now), np.append(0.0, gain)
            )
        return np.where(pods == 0, 0.0, np.minimum(corrected, 1.0))


def fit_maturity_correction(dates: Dates, days: Ints, pods: Floats) -> MaturityCorrection:
    """Fit the quantile curves to the PoDs of all banks and dates, one array entry for each.

    With under 250 dates or 20 distinct maturities the result is the constant-hazard correction.
    """
    known = np.isfinite(pods)
    dates, days, pods = dates[known], days[known], pods[known]
    _check_days(days)
    if len(np.unique(dates)) < LEAST_DATES or len(np.unique(days)) < LEAST_MATURITIES:
        return MaturityCorrection()
    steps = days - SHORTEST_DAYS
    curves = [rising_quantile_curve(steps, pods, level, MATURITIES) for level in LEVELS]
    # Curves fitted one by one can cross. Sorting uncrosses them and keeps each one rising.
    return MaturityCorrection(np.sort(curves, axis=0))


def _check_days(days: Ints) -> None:
    if ((days < SHORTEST_DAYS) | (days > LONGEST_DAYS)).any():
        raise InvalidRequestError(
            f"The maturity correction covers {SHORTEST_DAYS} to {LONGEST_DAYS} days."
        )
