"""Daily returns from ragged price panels."""

import numpy as np

from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.systemic.panel import carry_forward, day_numbers, latest_row

# A change over a longer gap is not a daily return, and would pass for a burst of volatility.
LONGEST_RETURN_DAYS = 7


def log_returns(dates: Dates, prices: Floats) -> Floats:
    """ln(price / previous price) [days, banks]; NaN after a long gap. Zero is no price."""
    priced = np.isfinite(prices) & (prices > 0)
    logs = np.log(np.where(priced, prices, np.nan))
    days, previous = day_numbers(dates), latest_row(priced)[:-1]
    recent = (previous >= 0) & (days[1:, None] - days[previous] <= LONGEST_RETURN_DAYS)
    returns = np.full(prices.shape, np.nan)
    returns[1:] = np.where(recent, logs[1:] - np.take_along_axis(logs, previous, axis=0), np.nan)
    return returns


def returns_of_others(dates: Dates, returns: Floats, market_caps: Floats | None = None) -> Floats:
    """For each bank, the mean return of the other banks [days, banks].

    Weighted by the previous day's market caps, or equally without them. Leaving the bank out keeps
    a large one from seeming to move the system merely by being part of it.
    """
    weights = np.ones(returns.shape)
    if market_caps is not None:
        weights[:1], weights[1:] = np.nan, carry_forward(dates, market_caps)[:-1]
    counted = np.isfinite(returns) & (weights > 0)

    def over_others(terms: Floats) -> Floats:
        # A running sum, because a plain one regroups when a bank is added.
        terms = np.where(counted, terms, 0.0)
        return np.cumsum(terms, axis=1)[:, -1:] - terms

    weight = over_others(weights)
    return over_others(weights * returns) / np.where(weight > 0, weight, np.nan)
