"""ΔCoVaR: how much worse the system's bad day is when a bank has one.

Adrian and Brunnermeier (2016), without state variables.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.systemic.panel import day_numbers, months

MIN_RETURNS = 250
STEEPEST_SLOPE = 1e6
MAX_CUTS = 200


@dataclass(frozen=True)
class DeltaCovar:
    loss: float
    """slope × (the bank's median return - its tail quantile): a daily return, as a loss."""
    slope: float
    bank_quantile: float
    bank_median: float
    days: int


def delta_covar(bank: Floats, system: Floats, quantile: float = 0.05) -> DeltaCovar:
    """From a bank's and the system's daily returns [days], on the days that have both."""
    if not 0 < quantile < 0.5:
        raise InvalidRequestError("The quantile of ΔCoVaR lies between 0 and 0.5, such as 0.05.")
    both = np.isfinite(bank) & np.isfinite(system)
    bank, system = bank[both], system[both]
    moves = np.count_nonzero(bank)
    if moves < MIN_RETURNS:
        raise NotEnoughDataError(
            f"ΔCoVaR needs {MIN_RETURNS} days on which the bank's price moved and the system has "
            f"a return, and has {moves}. Import more than a year of daily prices."
        )
    slope = quantile_slope(bank, system, quantile)
    tail, median = np.quantile(bank, [quantile, 0.5]).tolist()
    return DeltaCovar(slope * (median - tail), slope, tail, median, len(bank))


def rolling_delta_covar(
    dates: Dates,
    returns: Floats,
    system: Floats,
    quantile: float = 0.05,
    window_days: int = 730,
    *,
    first_row: int = 0,
) -> Floats:
    """ΔCoVaR as known [days, banks]: renewed each month from the `window_days` before it.

    `system` is one series [days] or one per bank [days, banks], as from `returns_of_others`.
    NaN on days when the bank has no return, and while its window holds too few. The months that
    end before `first_row` are not worked out.
    """
    system = np.broadcast_to(system[:, None] if system.ndim == 1 else system, returns.shape)
    days = day_numbers(dates)
    losses = np.full(returns.shape, np.nan)
    for month in (each for each in months(dates) if each.stop > first_row):
        window = slice(np.searchsorted(days, days[month.start] - window_days), month.start)
        for bank in np.flatnonzero(np.isfinite(returns[month]).any(axis=0)):
            with suppress(NotEnoughDataError):
                fit = delta_covar(returns[window, bank], system[window, bank], quantile)
                losses[month, bank] = fit.loss
    return np.where(np.isfinite(returns), losses, np.nan)


def quantile_slope(x: Floats, y: Floats, quantile: float) -> float:
    """The exact slope of the quantile regression of y on x and a constant.

    With the best intercept, the check loss is convex and piecewise linear in the slope, so
    intersecting a falling and a rising tangent reaches its minimum in a dozen partial sorts.
    A rolling history takes thousands of fits, too many for statsmodels' iterative solver.
    """
    whole, fraction = divmod(quantile * len(x), 1)
    below = int(whole)
    points = np.column_stack([y, -x])
    total = quantile * points.sum(axis=0)

    def tangent(slope: float) -> list[float]:
        """The height at zero and the gradient of the loss's linear piece at `slope`."""
        order = np.argpartition(y - slope * x, below)
        lowest = points[order[:below]].sum(axis=0) + fraction * points[order[below]]
        return (total - lowest).tolist()

    falling, rising = tangent(-STEEPEST_SLOPE), tangent(STEEPEST_SLOPE)
    if rising[1] - falling[1] <= 1e-12 * np.abs(x).sum():
        raise NotEnoughDataError("A quantile regression needs returns that vary.")
    for _ in range(MAX_CUTS):
        slope = (falling[0] - rising[0]) / (rising[1] - falling[1])
        piece = tangent(slope)
        loss, lower_bound = piece[0] + piece[1] * slope, falling[0] + falling[1] * slope
        if loss - lower_bound <= 1e-13 * (abs(piece[0]) + abs(piece[1] * slope)):
            break
        if piece[1] < 0:
            falling = piece
        else:
            rising = piece
    return slope
