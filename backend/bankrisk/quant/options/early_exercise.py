"""What the right to exercise early adds to an option's price.

The premium is the American less the European value on one binomial tree (Cox, Ross and Rubinstein,
1979), so most of the tree's own error cancels. Values are undiscounted and in units of the forward.
`interest` and `dividend` are the rate and the yield times the time to expiry.
"""

import math

import numpy as np
from numba import njit

from bankrisk.quant.arrays import Bools, Floats
from bankrisk.quant.options.black import implied_deviation

STEPS = 64


@njit(nogil=True, cache=True)
def exercise_premiums(
    moneyness: Floats, is_call: Bools, time_values: Floats, interest: float, dividend: float
) -> Floats:
    """Each option's premium, at the volatility that its European time value implies."""
    premiums = np.empty(len(moneyness))
    share, american, european = np.empty(STEPS + 1), np.empty(STEPS + 1), np.empty(STEPS + 1)
    interest_step, dividend_step = math.exp(interest / STEPS), math.exp(dividend / STEPS)
    for quote in range(len(moneyness)):
        sign = 1.0 if is_call[quote] else -1.0
        if sign * dividend <= 0.0 <= sign * interest:  # Waiting costs nothing.
            premiums[quote] = 0.0
            continue
        jump = implied_deviation(moneyness[quote], time_values[quote]) / math.sqrt(STEPS)
        up = math.exp(jump)
        rise, fall = 1 / (1 + up), up / (1 + up)
        # The sign is carried by both, and both grow as the steps go back: cash had early earns
        # interest to expiry, and a share had early earns dividends.
        strike, level = sign * moneyness[quote], sign * math.exp(-jump * STEPS)
        for node in range(STEPS + 1):
            share[node] = level
            american[node] = european[node] = max(level - strike, 0.0)
            level *= up * up
        for nodes in range(STEPS, 0, -1):
            strike *= interest_step
            for node in range(nodes):
                share[node] *= up * dividend_step
                european[node] = fall * european[node] + rise * european[node + 1]
                held = fall * american[node] + rise * american[node + 1]
                american[node] = max(held, share[node] - strike)
        premiums[quote] = american[0] - european[0]
    return premiums


def intrinsic_value(moneyness: Floats, is_call: Bools) -> Floats:
    """The payoff if the share ends at its forward."""
    return np.maximum(np.where(is_call, 1 - moneyness, moneyness - 1), 0.0)


def premiums_in_prices(
    moneyness: Floats, is_call: Bools, american: Floats, interest: float, dividend: float
) -> Floats:
    """The premium contained in each American price.

    The premium depends on the volatility and the volatility on the price without the premium.
    Out of the money that dependence is weak, and a second pass settles it.
    """
    above_intrinsic = american - intrinsic_value(moneyness, is_call)
    premiums = np.zeros(len(moneyness))
    for _ in range(2):
        time_values = above_intrinsic - premiums
        premiums = exercise_premiums(moneyness, is_call, time_values, interest, dividend)
    return premiums
