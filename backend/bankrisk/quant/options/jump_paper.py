"""The estimation scheme of Takeyama, Constantinou and Vinogradov as printed (eqs. 42-43).

It is here for comparison. Three of its nine terms imitate a change in the hazard rate, so its first
step absorbs nearly all the news and its second hardly moves.
"""

import math

import numpy as np

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.arrays import Floats
from bankrisk.quant.options.chain import CleanChain
from bankrisk.quant.options.hull_white import FIXED_RATES, HullWhite
from bankrisk.quant.options.jump_fit import as_good_as, checked_volatility, doubts, solve_terms
from bankrisk.quant.options.jump_pricing import price_terms
from bankrisk.quant.options.jump_search import HazardProfile
from bankrisk.quant.options.jump_surface import MOST_HAZARD, JumpFit, Surface
from bankrisk.quant.options.repricing import reprice

VOLATILITY_DAYS = 20
TRADING_DAYS = 252
REWEIGHTINGS = 20


def historical_volatility(prices: Floats) -> float:
    """The annualised deviation of the last 20 daily log returns, which is the paper's σ."""
    recent = prices[prices > 0][-VOLATILITY_DAYS - 1 :]
    if len(recent) <= VOLATILITY_DAYS or np.ptp(recent) == 0:
        raise NotEnoughDataError(
            f"Historical volatility needs {VOLATILITY_DAYS + 1} days of changing share prices."
        )
    return float(np.diff(np.log(recent)).std(ddof=1) * math.sqrt(TRADING_DAYS))


def alternating_step(
    chain: CleanChain,
    previous_hazard: float,
    rates: HullWhite = FIXED_RATES,
    volatility: float | None = None,
) -> JumpFit:
    """One day's update: nine coefficients at yesterday's hazard rate, then the rate given them.

    Both steps minimise the sum over expiries of the root mean square price error. The paper starts
    from `benchmark_hazard` and discards the first 20 days. The interval lets the coefficients move
    with the rate, as the step itself does not, and so shows how little the nine terms determine it.
    """
    if not 0 <= previous_hazard <= MOST_HAZARD:
        raise InvalidRequestError(f"The previous hazard rate must be from 0 to {MOST_HAZARD:g}.")
    surface = Surface(chain, rates)
    sigma = checked_volatility(surface, volatility)
    sizes = np.array(surface.sizes)
    starts = np.cumsum(sizes) - sizes
    money = np.repeat([expiry.forward * expiry.discount for expiry in surface.expiries], sizes)

    def errors(misses: Floats) -> Floats:
        return np.sqrt(np.add.reduceat((misses * money) ** 2, starts) / sizes)

    # A sum of roots is minimised by least squares, reweighted by each expiry's error.
    terms = price_terms(surface.contracts, float(previous_hazard), sigma)
    gaps, error = surface.calls - terms[0], np.ones(len(sizes))
    for _ in range(REWEIGHTINGS):
        weights = money / np.repeat(np.sqrt(sizes * error), sizes)
        coefficients = solve_terms(terms[1:], gaps, weights)
        error = np.maximum(errors(gaps - coefficients @ terms[1:]), 1e-9 * money[0])

    def model(hazard: float) -> Floats:
        terms = price_terms(surface.contracts, hazard, sigma)
        return terms[0] + coefficients @ terms[1:]

    def refitted_misfit(hazard: float) -> float:
        terms = price_terms(surface.contracts, hazard, sigma)
        gaps = surface.calls - terms[0]
        misses = gaps - solve_terms(terms[1:], gaps, surface.weights) @ terms[1:]
        return float(np.linalg.norm(misses * surface.weights))

    hazard = HazardProfile(lambda trial: float(errors(surface.calls - model(trial)).sum())).hazard
    misfit = float(np.linalg.norm((surface.calls - model(hazard)) * surface.weights))
    free = HazardProfile(refitted_misfit)
    low, high = free.within(as_good_as(max(misfit, free.misfit), len(surface.calls) - 10))
    interval, bound = (min(low, hazard), max(high, hazard)), surface.hazard_bound()
    return JumpFit(
        hazard=hazard,
        hazard_interval=interval,
        hazard_bound=bound,
        volatility=sigma,
        coefficients={f"g{n}": float(value) for n, value in enumerate(coefficients, start=1)},
        misfit=misfit,
        quotes=reprice(surface.expiries, model(hazard)),
        flags=("paper_scheme", *surface.flags, *doubts(hazard, interval, bound, misfit)),
        bound_flags=surface.bound_flags(),
    )
