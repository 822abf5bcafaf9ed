"""Integrals of exponential decay, from which Gaussian term structures are built."""

import numpy as np

from bankrisk.quant.arrays import Floats

Number = float | Floats
_LEAST_GAP = 1e-4


def decayed(speed: Number, years: Number) -> Floats:
    """∫ exp(−speed t) dt from 0 to `years`: the paper's B and D."""
    return np.asarray(-np.expm1(-speed * years) / speed)


def decayed_product(speed: Number, other_speed: Number, years: Number) -> Floats:
    """∫ decayed(speed, t) decayed(other_speed, t) dt from 0 to `years`."""
    both = decayed(speed + other_speed, years)
    return (years - decayed(speed, years) - decayed(other_speed, years) + both) / (
        speed * other_speed
    )


def apart(speed: float, other_speed: float) -> tuple[float, float]:
    """Two speeds whose difference can be divided by.

    Where they meet, each such quotient tends to a derivative. Moving them apart symmetrically
    gives that limit as a central difference.
    """
    if abs(speed - other_speed) >= _LEAST_GAP:
        return speed, other_speed
    middle = (speed + other_speed) / 2
    return middle + _LEAST_GAP / 2, middle - _LEAST_GAP / 2
