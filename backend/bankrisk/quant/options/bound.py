"""The ceiling that put prices set on the probability of default, without any model."""

import math

from bankrisk.quant.arrays import Floats


def put_bound(strike: Floats, ask: Floats, discount: float) -> float | None:
    """min over strikes of ask / (K × discount), at most 1; None without a put.

    A put pays its whole strike in default and never less than nothing otherwise. An American put
    is worth at least the European one, so its ask serves as it is.
    """
    if len(strike) == 0:
        return None
    return min(float((ask / strike).min()) / discount, 1.0)


def constant_hazard(probability: float, years: float) -> float:
    """The hazard rate that gives this probability of default over this time."""
    return math.inf if probability >= 1 else -math.log1p(-probability) / years
