"""Compiled first-passage default rates, their derivatives, and the search for a day's distance.

A Brownian motion with unit volatility starts `distance` z above a barrier and drifts at μ. It
survives t years with probability (Spencer 2016, eq. 3)

    S(t) = Φ((z + μt)/√t) − exp(−2μz) Φ((−z + μt)/√t).

Investors see z with a lag l and know that the bank is still alive, so the average default rate
over the next m years is (ln S(l) − ln S(l + m))/m and the hazard is −d ln S(l)/dl.
"""

import math

import numpy as np
from numba import njit

from bankrisk.quant.arrays import Floats

MIN_DISTANCE = 1e-3
MAX_DISTANCE = 30.0

# The rows of a curve: the rates, then their derivatives.
RATE, BY_DISTANCE, BY_DRIFT, BY_LAG = range(4)

_ROOT_HALF = math.sqrt(0.5)
_NORMAL_PEAK = 1.0 / math.sqrt(2.0 * math.pi)


@njit(nogil=True, cache=True, error_model="numpy")
def _log_survival(distance: float, drift: float, years: float) -> tuple[float, float, float, float]:
    """ln S and its derivatives by distance, drift and time."""
    if years <= 0.0:
        return 0.0, 0.0, 0.0, 0.0
    scale = 1.0 / math.sqrt(years)
    above = (distance + drift * years) * scale
    mirrored = 0.5 * math.erfc((distance - drift * years) * scale * _ROOT_HALF)
    if mirrored > 0.0:  # else the factor may overflow
        mirrored *= math.exp(-2.0 * drift * distance)
    default = 0.5 * math.erfc(above * _ROOT_HALF) + mirrored
    # Work from the smaller of the two probabilities: the other has rounded towards one.
    if default < 0.5:
        survival = 1.0 - default
        log_survival = math.log1p(-default)
    else:
        survival = 0.5 * math.erfc(-above * _ROOT_HALF) - mirrored
        log_survival = math.log(survival)
    density = _NORMAL_PEAK * math.exp(-0.5 * above * above) * scale / survival
    mirrored /= survival
    return (
        log_survival,
        2.0 * (density + drift * mirrored),
        2.0 * distance * mirrored,
        -distance * density * scale * scale,
    )


@njit(nogil=True, cache=True, error_model="numpy")
def _fill_curve(
    distance: float, drift: float, lag: float, horizons: Floats, curve: Floats
) -> float:
    """Write the rates and their derivatives into `curve`; return the hazard."""
    start = _log_survival(distance, drift, lag)
    for column in range(horizons.size):
        end = _log_survival(distance, drift, lag + horizons[column])
        for row in range(4):
            curve[row, column] = (start[row] - end[row]) / horizons[column]
    return 0.0 - start[3]


@njit(nogil=True, cache=True, error_model="numpy")
def curves_at(
    distances: Floats, drift: float, lag: float, horizons: Floats
) -> tuple[Floats, Floats]:
    """Curves [distance, row, horizon] and hazards at given distances."""
    curves = np.empty((distances.size, 4, horizons.size))
    hazards = np.empty(distances.size)
    for day in range(distances.size):
        hazards[day] = _fill_curve(distances[day], drift, lag, horizons, curves[day])
    return curves, hazards


@njit(nogil=True, cache=True, error_model="numpy")
def invert(
    component: Floats,
    shares: Floats,
    guesses: Floats,
    point: Floats,
    horizons: Floats,
    tolerance: float,
) -> tuple[Floats, Floats, Floats]:
    """Distances at which the weighted model rate equals `component`, with curves and hazards.

    Newton's method on the log of the rate against the squared distance, which is close to a
    straight line both near the barrier and far from it, kept inside a bracket. A component out
    of reach ends exactly on MIN_DISTANCE or MAX_DISTANCE. `point` is the drift and the lag.

    Once the relative miss is within `tolerance`, the distance and the rates take the last step
    along their tangent, which squares the miss and saves evaluating the curve again.
    """
    drift, lag = point[0], point[1]
    distances = np.empty(component.size)
    curves = np.empty((component.size, 4, horizons.size))
    hazards = np.empty(component.size)
    for day in range(component.size):
        target, curve = component[day], curves[day]
        distance = min(max(guesses[day], MIN_DISTANCE), MAX_DISTANCE)
        if target <= 0.0:
            distance = MAX_DISTANCE
        near, far = 0.0, 2.0 * MAX_DISTANCE
        for _ in range(100):
            distances[day] = distance
            hazards[day] = _fill_curve(distance, drift, lag, horizons, curve)
            rate = slope = 0.0
            for column in range(horizons.size):
                rate += shares[day, column] * curve[RATE, column]
                slope += shares[day, column] * curve[BY_DISTANCE, column]
            if target <= 0.0:
                break
            step = (target - rate) / slope
            miss = max(abs(rate - target) / target, abs(step) / distance)
            if miss <= tolerance and MIN_DISTANCE < distance + step < MAX_DISTANCE:
                distances[day] += step
                for column in range(horizons.size):
                    curve[RATE, column] += curve[BY_DISTANCE, column] * step
                break
            if rate > target:
                near = distance
            else:
                far = distance
            if near >= MAX_DISTANCE or far <= MIN_DISTANCE or far - near < 1e-14 * far:
                break
            square = distance * (distance - 2.0 * math.log(rate / target) * rate / slope)
            distance = math.sqrt(square) if square > MIN_DISTANCE**2 else MIN_DISTANCE
            if not near < distance < far:
                distance = 0.5 * (near + far)
            distance = min(max(distance, MIN_DISTANCE), MAX_DISTANCE)
    return distances, curves, hazards


@njit(nogil=True, cache=True, error_model="numpy")
def sensitivities(distances: Floats, curves: Floats, shares: Floats) -> tuple[Floats, Floats]:
    """Derivatives by drift and lag of the fitted rates [day, horizon, 2] and distances [day, 2].

    The distance moves with the parameters so as to hold the component, unless it is on a bound.
    """
    days, columns = shares.shape
    jacobian = np.empty((days, columns, 2))
    moves = np.empty((days, 2))
    for day in range(days):
        for parameter in range(2):
            slope = shift = 0.0
            for column in range(columns):
                slope += shares[day, column] * curves[day, BY_DISTANCE, column]
                shift += shares[day, column] * curves[day, BY_DRIFT + parameter, column]
            move = -shift / slope if MIN_DISTANCE < distances[day] < MAX_DISTANCE else 0.0
            moves[day, parameter] = move
            for column in range(columns):
                jacobian[day, column, parameter] = (
                    curves[day, BY_DRIFT + parameter, column]
                    + curves[day, BY_DISTANCE, column] * move
                )
    return jacobian, moves
