"""European options under stochastic volatility with a jump to default.

Neither option model assumes this process, so its prices are a fair test of both.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numba import njit

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.arrays import Floats
from bankrisk.quant.options.black import time_value

MOST_NODES = 20_000


@dataclass(frozen=True)
class HestonJump:
    """Heston (1993) until default, which comes at the rate `hazard` and leaves the share worthless.

    The variance starts at volatility², and reverts to long_run_volatility², by default the same.
    """

    hazard: float
    volatility: float
    long_run_volatility: float | None = None
    mean_reversion: float = 2.0
    vol_of_vol: float = 0.4
    correlation: float = -0.6

    def __post_init__(self) -> None:
        positive = (self.volatility, self.mean_reversion, self.vol_of_vol)
        if not (min(positive) > 0 and self.hazard >= 0 and abs(self.correlation) < 1):
            raise InvalidRequestError(
                "Volatilities and mean reversion must be positive, the hazard rate not negative "
                "and the correlation between -1 and 1."
            )

    def calls(self, moneyness: Floats, years: float) -> Floats:
        """Undiscounted calls in units of the forward; rates and dividends enter through it.

        Survivors grow faster by the hazard rate, so this is Heston's call struck at k exp(−λτ).
        """
        long_run = self.long_run_volatility or self.volatility
        parameters = (
            float(self.volatility**2),
            float(long_run**2),
            float(self.mean_reversion),
            float(self.vol_of_vol),
            float(self.correlation),
        )
        return _heston_calls(moneyness * math.exp(-self.hazard * years), float(years), parameters)


@njit(nogil=True, cache=True)
def _heston_calls(
    moneyness: Floats, years: float, parameters: tuple[float, float, float, float, float]
) -> Floats:
    """Black's price plus Lewis's (2001) integral of the gap between the characteristic functions.

    The gap has no poles, so the trapezoid rule converges geometrically, and on its even grid each
    strike's phase advances by one multiplication.
    """
    start, long_run, reversion, vol_of_vol, correlation = parameters
    variance = long_run * years - (start - long_run) * math.expm1(-reversion * years) / reversion
    size, farthest = len(moneyness), 0.0
    for j in range(size):
        farthest = max(farthest, abs(math.log(moneyness[j])))
    # The rule adds images of each price this far away in log-strike, where they must be nil.
    step = 2 * math.pi / (farthest + 12 * math.sqrt(variance) + 8 * vol_of_vol * years)
    turn, phase = np.empty(size, np.complex128), np.empty(size, np.complex128)
    calls = np.empty(size)
    for j in range(size):
        turn[j] = cmath.exp(-1j * step * math.log(moneyness[j]))
        phase[j], calls[j] = 1.0, 0.0

    for node in range(MOST_NODES):
        u = node * step
        square = u * u + 0.25
        drift = reversion - correlation * vol_of_vol * (0.5 + 1j * u)
        root = cmath.sqrt(drift * drift + vol_of_vol * vol_of_vol * square)
        slope = -square / (drift + root)
        ratio, decay = slope * vol_of_vol * vol_of_vol / (drift + root), cmath.exp(-root * years)
        bend = 2 * cmath.log((1 - ratio * decay) / (1 - ratio)) / (vol_of_vol * vol_of_vol)
        heston = cmath.exp(
            reversion * long_run * (slope * years - bend)
            + start * slope * (1 - decay) / (1 - ratio * decay)
        )
        black = math.exp(-variance * square / 2)
        gap = (black - heston) * ((0.5 if node == 0 else 1.0) / square)
        for j in range(size):
            calls[j] += gap.real * phase[j].real - gap.imag * phase[j].imag
            phase[j] *= turn[j]
        if abs(heston.real) + abs(heston.imag) + black < 1e-10 * square:
            break

    for j in range(size):
        correction = math.sqrt(moneyness[j]) * step / math.pi * calls[j]
        value = time_value(moneyness[j], math.sqrt(variance)) + correction
        calls[j] = max(value, 0.0) + max(1 - moneyness[j], 0.0)
    return calls
