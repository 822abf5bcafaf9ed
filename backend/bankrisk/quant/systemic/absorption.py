"""The absorption ratio: how much of the banks' variance a few factors explain.

Kritzman, Li, Page and Rigobon (2011).
"""

from dataclasses import dataclass

import numpy as np

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.arrays import Bools, Floats, Ints

MIN_COVERAGE = 0.9
MIN_WINDOW = 20
# A bank without a return for longer than this has left, rather than taken a holiday.
RECENT_ROWS = 5


@dataclass(frozen=True)
class Absorption:
    """Each array is [days]."""

    ratio: Floats
    """0 to 1; NaN before a full window, and with fewer than two banks."""
    banks: Ints
    factors: Ints
    membership_changed: Bools
    """The banks differ from those behind the previous value: a jump may not be a market move."""


def absorption_ratio(returns: Floats, window: int = 250, *, first_row: int = 0) -> Absorption:
    """The variance share of the largest fifth of the eigenvalues, over the last `window` rows.

    A fifth is rounded to the nearest whole number, and is at least one. A bank counts while it
    has 90% of the window's returns; a missing return is taken as its mean. The ratios before
    `first_row` are not worked out.
    """
    if window < MIN_WINDOW:
        raise InvalidRequestError(
            f"The absorption ratio needs a window of {MIN_WINDOW} days or more."
        )
    ratio = np.full(len(returns), np.nan)
    banks, factors = np.zeros((2, len(returns)), dtype=np.int64)
    changed = np.zeros(len(returns), dtype=bool)
    known = np.isfinite(returns)
    counts = np.vstack([np.zeros(returns.shape[1]), np.cumsum(known, axis=0)])
    by_bank, known = np.where(known, returns, 0.0).T.copy(), known.T.copy()
    previous = None
    for end in range(window, len(returns) + 1):
        day, start = end - 1, end - window
        held = counts[end] - counts[start]
        active = counts[end] > counts[end - RECENT_ROWS]
        members = np.flatnonzero(active & (held >= MIN_COVERAGE * window))
        banks[day] = len(members)
        if len(members) < 2:
            continue
        block = by_bank[members, start:end]
        block -= (block.sum(axis=1) / held[members])[:, None] * known[members, start:end]
        if not block.any():
            continue
        factors[day] = max(1, round(len(members) / 5))
        changed[day] = previous is not None and not np.array_equal(members, previous)
        previous = members
        if day >= first_row:
            # Both products have the same eigenvalues, but for zeros.
            variances = np.linalg.eigvalsh(
                block.T @ block if len(block) > window else block @ block.T
            )
            ratio[day] = min(variances[-factors[day] :].sum() / variances.sum(), 1.0)
    return Absorption(ratio, banks, factors, changed)
