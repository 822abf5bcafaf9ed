"""Banded Newton solver for the density of least cross-entropy that prices a set of calls.

Prices are undiscounted and in units of the forward. The log-density is constant on [−D, 0] and
linear between the knots 0, K1 ... Kn, top. With its values y at the knots as the unknowns, the dual
of "cross-entropy + Σ (model − quote)² / (2σ²), mass and forward exact" is to minimise

    D exp(y0) + ∫ exp(y(x)) dx − Σ target_j y_j + Σ σ_i² kink_i² / 2

where target_j is the butterfly price at knot j and kink_i the change of slope at strike i, which is
that quote's Lagrange multiplier. The function is convex and its Hessian has five bands.
"""

import math

import numpy as np
from numba import njit

from bankrisk.quant.arrays import Floats

# A handful is usual. Locked quotes that contradict each other grossly can take thousands.
MOST_STEPS = 20_000
# Rows of the work array. The bands are the Hessian's diagonal and the two above it.
GRADIENT, BAND0, BAND1, BAND2, STEP, TRIAL, TARGET, WIDTH, VARIANCE = range(9)


@njit(nogil=True, cache=True)
def _evaluate(work: Floats, depth: float) -> float:
    """The dual at the trial point. Leaves its gradient and Hessian in the work array."""
    y, size = work[TRIAL], work.shape[1]
    left = math.exp(y[0])
    value = depth * left
    for j in range(size):
        value -= work[TARGET, j] * y[j]
        work[GRADIENT, j] = -work[TARGET, j]
        work[BAND0, j] = work[BAND1, j] = work[BAND2, j] = 0.0
    work[GRADIENT, 0] += depth * left
    work[BAND0, 0] = depth * left

    for j in range(size - 1):
        right, width = math.exp(y[j + 1]), work[WIDTH, j]
        # m_k = ∫ t^k exp(y) dt over the segment, t running from its higher end: no overflow.
        high, low = (j, j + 1) if y[j] >= y[j + 1] else (j + 1, j)
        peak, foot, drop = max(left, right), min(left, right), y[high] - y[low]
        if drop < 0.02:
            series = 1 / 10 - drop * (1 / 36 - drop * (1 / 168 - drop / 960))
            m2 = peak * (1 / 3 - drop * (1 / 4 - drop * series))
            m1 = (drop * m2 + foot) / 2
            m0 = drop * m1 + foot
        else:
            inverse = 1 / drop
            m0 = (peak - foot) * inverse
            m1 = (m0 - foot) * inverse
            m2 = (2 * m1 - foot) * inverse
        value += width * m0
        work[GRADIENT, high] += width * (m0 - m1)
        work[GRADIENT, low] += width * m1
        work[BAND0, high] += width * (m0 - 2 * m1 + m2)
        work[BAND0, low] += width * m2
        work[BAND1, j] += width * (m1 - m2)
        left = right

    after = 1 / work[WIDTH, 0]
    for j in range(1, size - 1):
        before, after, variance = after, 1 / work[WIDTH, j], work[VARIANCE, j]
        centre = -before - after
        kink = after * (y[j + 1] - y[j]) - before * (y[j] - y[j - 1])
        value += variance * kink * kink / 2
        work[GRADIENT, j - 1] += variance * kink * before
        work[GRADIENT, j] += variance * kink * centre
        work[GRADIENT, j + 1] += variance * kink * after
        work[BAND0, j - 1] += variance * before * before
        work[BAND0, j] += variance * centre * centre
        work[BAND0, j + 1] += variance * after * after
        work[BAND1, j - 1] += variance * before * centre
        work[BAND1, j] += variance * centre * after
        work[BAND2, j - 1] += variance * before * after
    return value


@njit(nogil=True, cache=True)
def _newton_step(work: Floats) -> float:
    """Solve Hessian × step = −gradient by LDLᵀ in place, and return −gradient · step."""
    size, decrement = work.shape[1], 0.0
    for j in range(size):
        if not work[BAND0, j] > 0.0:
            return math.nan
        inverse = 1 / work[BAND0, j]
        first, second = work[BAND1, j] * inverse, work[BAND2, j] * inverse
        if j + 1 < size:
            work[BAND0, j + 1] -= first * work[BAND1, j]
            work[BAND1, j + 1] -= first * work[BAND2, j]
            work[GRADIENT, j + 1] -= first * work[GRADIENT, j]
        if j + 2 < size:
            work[BAND0, j + 2] -= second * work[BAND2, j]
            work[GRADIENT, j + 2] -= second * work[GRADIENT, j]
        work[BAND1, j], work[BAND2, j] = first, second
        work[STEP, j] = -work[GRADIENT, j] * inverse
        decrement -= work[STEP, j] * work[GRADIENT, j]
    next_step = step_after = 0.0
    for j in range(size - 1, -1, -1):
        work[STEP, j] -= work[BAND1, j] * next_step + work[BAND2, j] * step_after
        next_step, step_after = work[STEP, j], next_step
    return decrement


@njit(nogil=True, cache=True)
def _minimise(work: Floats, y: Floats, depth: float) -> bool:
    """Damped Newton from `y`, which it overwrites. False if there is no minimum to be found."""
    for j in range(len(y)):
        work[TRIAL, j] = y[j]
    value = _evaluate(work, depth)
    for _ in range(MOST_STEPS):
        decrement = _newton_step(work)
        if not decrement < math.inf:
            return False
        scale = 1 + abs(value)
        # The decrement is blind to a tiny PoD, so the knot that sets it must have settled too.
        if decrement < 1e-12 * scale and abs(work[STEP, 0]) < 1e-5 * (1 + abs(y[0])):
            for j in range(len(y)):
                y[j] += work[STEP, j]
            return True
        length = 1.0
        while True:
            for j in range(len(y)):
                work[TRIAL, j] = y[j] + length * work[STEP, j]
            trial = _evaluate(work, depth)
            if trial <= value - 0.1 * length * decrement + 1e-12 * scale:
                break
            length /= 2
            if length < 1e-30:
                return False
        value = trial
        for j in range(len(y)):
            y[j] = work[TRIAL, j]
    return False


@njit(nogil=True, cache=True)
def solve_log_densities(knots: Floats, calls: Floats, errors: Floats, depths: Floats) -> Floats:
    """The log-density at the knots, a row for each default depth D, each started from the last.

    `knots` is 0, the rising strikes, then top; `calls` and their σ, `errors`, have one value for
    each strike. A σ of zero prices that call exactly. Rows without a solution are NaN.
    """
    size = len(knots)
    work, y = np.empty((9, size)), np.empty(size)
    price, slope, time_value = 1.0, -1.0, 0.01
    for j in range(size - 1):
        next_price = calls[j] if j < size - 2 else 0.0
        work[WIDTH, j] = knots[j + 1] - knots[j]
        next_slope = (next_price - price) / work[WIDTH, j]
        work[TARGET, j] = next_slope - slope
        work[VARIANCE, j + 1] = errors[j] * errors[j] if j < size - 2 else 0.0
        time_value = max(time_value, next_price - max(1 - knots[j + 1], 0.0))
        price, slope = next_price, next_slope
    work[TARGET, size - 1] = -slope

    # Start from a Laplace density as wide as the quotes, with tails too fat rather than too thin:
    # Newton lowers an exponential safely but overshoots when it has to raise one.
    for j in range(size):
        spreads = abs(knots[j] - 1) / (2 * time_value)
        y[j] = -min(spreads, 5 + spreads / 10) - math.log(4 * time_value)

    solutions, solved = np.empty((len(depths), size)), True
    for row in range(len(depths)):
        solved = solved and _minimise(work, y, depths[row])
        for j in range(size):
            solutions[row, j] = y[j] if solved else math.nan
    return solutions


@njit(nogil=True, cache=True)
def default_masses(knots: Floats, draws: Floats, errors: Floats, depth: float) -> Floats:
    """The PoD at one depth for each row of call prices in `draws`; NaN without a solution."""
    depths, masses = np.full(1, depth), np.empty(len(draws))
    for row in range(len(draws)):
        masses[row] = depth * math.exp(solve_log_densities(knots, draws[row], errors, depths)[0, 0])
    return masses
