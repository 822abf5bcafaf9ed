"""Option prices on a share that can jump to zero (Takeyama, Constantinou and Vinogradov, 2010).

Undiscounted and in units of the forward, so the prepaid forward is 1 and KZ = k exp(−λτ). Puts
follow by parity and take the same corrections, which is why only calls appear. With the Hull-White
loadings b, c and w (eqs. 22-26 and 74-75):

    v = σ²τ + 2ρσηc + η²w      d1 = (v/2 − ln KZ) / √v      call = N(d1) − A
    A = KZ N(d1 − √v)          G = n(d1) / √v               S = G (1 − d1/√v)
"""

import math

import numpy as np
from numba import njit

from bankrisk.quant.arrays import Floats
from bankrisk.quant.options.hull_white import HullWhite


def contract_table(moneyness: Floats, years: Floats, rates: HullWhite) -> Floats:
    """What `price_terms` needs to know of each call, a row for each."""
    b, c, w = rates.loadings(years)
    cross, own = rates.correlation * c, rates.volatility * w
    eta = np.full(len(years), rates.volatility)
    return np.column_stack([np.log(moneyness), years, b, c, cross, own, eta])


@njit(nogil=True, cache=True)
def price_terms(contracts: Floats, hazard: float, volatility: float) -> Floats:
    """Row 0 is the leading price of each call, and rows 1 to 9 are the corrections g1 to g9."""
    terms = np.empty((10, len(contracts)))
    for j in range(len(contracts)):
        years, b, c = contracts[j, 1], contracts[j, 2], contracts[j, 3]
        cross, own, eta = contracts[j, 4] * volatility, contracts[j, 5], contracts[j, 6]
        variance = volatility * volatility * years + eta * (2 * cross + own)
        deviation = math.sqrt(variance)
        log_strike = contracts[j, 0] - hazard * years
        d1 = (variance / 2 - log_strike) / deviation
        strike_leg = math.exp(log_strike) * math.erfc((deviation - d1) / math.sqrt(2.0)) / 2
        gamma = math.exp(-d1 * d1 / 2) / (deviation * math.sqrt(2 * math.pi))
        speed = gamma * (1 - d1 / deviation)
        terms[0, j] = math.erfc(-d1 / math.sqrt(2.0)) / 2 - strike_leg
        terms[1, j] = -years * gamma
        terms[2, j] = -years * speed
        terms[3, j] = c * (gamma - strike_leg)
        terms[4, j] = c * (speed - gamma)
        terms[5, j] = (cross + own) * speed
        terms[6, j] = c * gamma
        terms[7, j] = b * b * (gamma - strike_leg)
        terms[8, j] = years * years / 2 * gamma
        terms[9, j] = (c - years * b + years * years / 2) * (gamma - strike_leg)
    return terms
