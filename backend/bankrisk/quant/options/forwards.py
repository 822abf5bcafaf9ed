"""An expiry's forward price, from put-call parity."""

import math
from dataclasses import dataclass
from statistics import median

import numpy as np

from bankrisk.quant.arrays import Floats
from bankrisk.quant.options.early_exercise import exercise_premiums

PARITY_STRIKES = 5
# As log returns: the share's move between its price and the quotes, and the yearly fee for
# borrowing a distressed share.
MOST_MOVE, MOST_LENDING_FEE = 0.1, 0.15


@dataclass(frozen=True)
class Carry:
    """What it costs to hold the share until one expiry."""

    years: float
    discount: float
    spot: float | None
    assumed_yield: float

    @property
    def interest(self) -> float:
        return -math.log(self.discount)

    def dividend(self, forward: float) -> float:
        """Dividends and lending fees to expiry, as a log return. A stale spot can imply below 0."""
        if self.spot is None:
            return self.assumed_yield * self.years
        return max(math.log(self.spot / (forward * self.discount)), 0.0)

    def explains(self, forward: float) -> bool:
        """Whether interest, dividends and a lending fee can lead from the share price to it."""
        if self.spot is None:
            return True
        most_cost = MOST_MOVE + (MOST_LENDING_FEE + self.assumed_yield) * self.years
        return -most_cost <= math.log(forward * self.discount / self.spot) <= MOST_MOVE

    def assumed_forward(self) -> float | None:
        """Spot grown at the interest rate less the assumed yield."""
        if self.spot is None:
            return None
        return self.spot * math.exp(-self.assumed_yield * self.years) / self.discount


def parity_forward(
    strike: Floats, call: Floats, put: Floats, carry: Carry, american: bool
) -> float | None:
    """The median of K + (call − put) / discount over the five strikes nearest the money.

    Parity holds for European prices only, so American mids lose their premiums first, both at the
    volatility of the one that is out of the money. None if the quotes give no positive forward.
    """
    forwards = strike + (call - put) / carry.discount
    money = carry.spot or median(forwards.tolist())
    near = np.argsort(np.abs(strike - money), kind="stable")[:PARITY_STRIKES]
    strike, forwards = strike[near], forwards[near]
    forward = median(forwards.tolist())

    both_strikes = np.concatenate([strike, strike])
    both_mids = np.concatenate([call[near], put[near]]) / carry.discount
    is_call = np.arange(len(both_strikes)) < len(near)
    premiums = np.zeros(len(both_strikes))
    for _ in range(3 if american else 0):
        if forward <= 0:
            break
        value = (both_mids - premiums).reshape(2, -1).min(axis=0) / forward
        premiums = forward * exercise_premiums(
            both_strikes / forward,
            is_call,
            np.concatenate([value, value]),
            carry.interest,
            carry.dividend(forward),
        )
        forward = median((forwards - premiums[is_call] + premiums[~is_call]).tolist())
    return forward if forward > 0 else None
