"""Compiled solvers for Merton's model.

Values are logs of multiples of the discounted debt, and volatilities are over the whole horizon,
so equity is the call exp(a) Φ(a/v + v/2) − Φ(a/v − v/2) on assets a with volatility v.
"""

import math

import numpy as np
from numba import njit

from bankrisk.quant.arrays import Floats, Ints

_ROOT_HALF = math.sqrt(0.5)
_MAX_NODES = 28


@njit(nogil=True, cache=True, error_model="numpy")
def _assets(equity: float, volatility: float, guess: float) -> tuple[float, float]:
    """The assets behind an equity value, and the share of a move in equity that they make.

    Log equity is concave in log assets, so Newton's method converges from any start.
    """
    assets, share = guess, 1.0
    for _ in range(100):
        above = assets / volatility + 0.5 * volatility
        held = 0.5 * math.exp(assets) * math.erfc(-above * _ROOT_HALF)
        call = held - 0.5 * math.erfc((volatility - above) * _ROOT_HALF)
        share = call / held
        step = (equity - math.log(call)) * share
        assets += step
        if not abs(step) > 1e-6 * share:  # the error left is the square of this
            break
    return assets, share


@njit(nogil=True, cache=True, error_model="numpy")
def _next_volatility(
    volatility: float, miss: float, last_volatility: float, last_miss: float
) -> float:
    """A secant step on the fixed point's log miss: plain iteration crawls near default."""
    slope = (miss - last_miss) / math.log(volatility / last_volatility)
    step = -miss / slope if slope < -1e-3 else miss
    return volatility * math.exp(min(max(step, -1.0), 1.0))


@njit(nogil=True, cache=True, error_model="numpy")
def two_equations(equity: float, equity_volatility: float) -> tuple[float, float]:
    """Assets and volatility that give equity both its value and its volatility; NaN if none."""
    riskless = math.log1p(math.exp(equity))
    volatility = equity_volatility * math.exp(equity - riskless)
    last_volatility = last_miss = math.nan
    for _ in range(200):
        assets, _ = _assets(equity, volatility, riskless)
        assets, share = _assets(equity, volatility, assets)
        miss = math.log(equity_volatility * share / volatility)
        if abs(miss) < 1e-10:
            return assets, volatility
        following = _next_volatility(volatility, miss, last_volatility, last_miss)
        last_volatility, last_miss, volatility = volatility, miss, following
    return math.nan, math.nan


# Reordering the sums lets them run in vector registers.
@njit(nogil=True, cache=True, error_model="numpy", fastmath={"reassoc"})
def _growth_and_volatility(path: Floats, times: Floats) -> tuple[float, float]:
    """Mean and deviation of log returns per unit of time, however the dates are spaced."""
    returns = path.size - 1
    span = times[returns] - times[0]
    growth = (path[returns] - path[0]) / span
    squares = 0.0
    for day in range(returns):
        squares += (path[day + 1] - path[day] - growth * (times[day + 1] - times[day])) ** 2
    return growth, math.sqrt(squares / span * returns / (returns - 1))


@njit(nogil=True, cache=True, error_model="numpy")
def _interpolate(nodes: Floats, values: Floats, points: Floats, result: Floats) -> None:
    """Write the polynomial through (nodes, values), taken at `points`, into `result`."""
    differences = values.copy()
    for order in range(1, nodes.size):
        for node in range(nodes.size - 1, order - 1, -1):
            rise = differences[node] - differences[node - 1]
            differences[node] = rise / (nodes[node] - nodes[node - order])
    for point in range(points.size):
        result[point] = 0.0
    for node in range(nodes.size - 1, -1, -1):
        difference, origin = differences[node], nodes[node]
        for point in range(points.size):
            result[point] = difference + (points[point] - origin) * result[point]


@njit(nogil=True, cache=True, error_model="numpy")
def _solve_window(equity: Floats, times: Floats, iterate: bool) -> tuple[float, float, float]:
    """The last day's assets, with their volatility and growth over the window.

    Assets are a smooth function of equity, so the call is inverted at a few Chebyshev nodes and
    interpolated, instead of on each of the window's 250 days.
    """
    latest = lowest = highest = equity[-1]
    for value in equity:
        lowest, highest = min(lowest, value), max(highest, value)
    width = highest - lowest
    count = min(7 + int(4.0 * width), _MAX_NODES)
    nodes, node_assets, path = np.empty(count), np.empty(count), np.empty(equity.size)
    for node in range(count):
        nodes[node] = lowest + width * 0.5 * (1.0 + math.cos(math.pi * node / (count - 1)))
        node_assets[node] = math.log1p(math.exp(nodes[node]))

    if iterate:  # start as if the debt were riskless
        _interpolate(nodes, node_assets, equity, path)
        volatility = _growth_and_volatility(path, times)[1]
    else:
        volatility = two_equations(latest, _growth_and_volatility(equity, times)[1])[1]
    last_volatility = last_miss = math.nan
    for _ in range(200):
        for node in range(count):
            node_assets[node] = _assets(nodes[node], volatility, node_assets[node])[0]
        _interpolate(nodes, node_assets, equity, path)
        growth, measured = _growth_and_volatility(path, times)
        miss = math.log(measured / volatility)
        if math.isnan(miss):
            break
        if abs(miss) < 1e-8 or not iterate:
            return _assets(latest, volatility, path[-1])[0], volatility, growth
        following = _next_volatility(volatility, miss, last_volatility, last_miss)
        last_volatility, last_miss, volatility = volatility, miss, following
    return math.nan, math.nan, math.nan


@njit(nogil=True, cache=True, error_model="numpy")
def solve_history(
    log_prices: Floats, times: Floats, starts: Ints, equity: Floats, iterate: bool
) -> Floats:
    """Assets, volatility and growth [3, day] from each day's window, which opens at `starts`.

    `times` are in horizons. A day whose `equity` is NaN is skipped. No day starts from the one
    before, so a result depends on its own window alone.
    """
    solved = np.empty((3, log_prices.size))
    for day in range(log_prices.size):
        assets = volatility = growth = math.nan
        if not math.isnan(equity[day]):
            start = starts[day]
            window = np.empty(day + 1 - start)
            for past in range(window.size):
                window[past] = equity[day] + (log_prices[start + past] - log_prices[day])
            assets, volatility, growth = _solve_window(window, times[start : day + 1], iterate)
        solved[0, day], solved[1, day], solved[2, day] = assets, volatility, growth
    return solved
