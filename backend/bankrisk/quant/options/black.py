"""Black's formula, undiscounted and in units of the forward.

The time value is the price of whichever of the call and the put is out of the money. A deviation
is a volatility times the square root of the time to expiry.
"""

import math

from numba import njit

LEAST_DEVIATION = 1e-4
MOST_DEVIATION = 10.0


@njit(nogil=True, cache=True)
def time_value(moneyness: float, deviation: float) -> float:
    """N(d1) − k N(d2) for k ≥ 1, and k N(−d2) − N(−d1) below."""
    sign = 1.0 if moneyness >= 1.0 else -1.0
    d1 = -math.log(moneyness) / deviation + deviation / 2
    scale = -sign / math.sqrt(2.0)
    return sign * (math.erfc(scale * d1) - moneyness * math.erfc(scale * (d1 - deviation))) / 2


@njit(nogil=True, cache=True)
def implied_deviation(moneyness: float, value: float) -> float:
    """Invert `time_value` by Newton steps on its logarithm, kept inside a bracket.

    A value that no deviation reaches gives the nearer of the two limits above.
    """
    if value <= 0.0:
        return LEAST_DEVIATION
    low, high = LEAST_DEVIATION, MOST_DEVIATION
    distance = math.log(moneyness)
    deviation = min(2.5 * value + 0.5 * abs(distance) + low, high)
    for _ in range(60):
        trial = time_value(moneyness, deviation)
        if trial > value:
            high = deviation
        else:
            low = deviation
        d1 = -distance / deviation + deviation / 2
        vega = math.exp(-d1 * d1 / 2) / math.sqrt(2 * math.pi)
        step = math.log(value / trial) * trial / vega if trial > 0.0 and vega > 0.0 else math.inf
        if abs(step) < 1e-7 * deviation:
            return deviation + step
        deviation = deviation + step if low < deviation + step < high else (low + high) / 2
    return deviation
