"""The hazard rate implied by a day's options, with the four terms that leave it identified."""

import math
from collections.abc import Callable

import numpy as np
from numba import njit

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.arrays import Floats
from bankrisk.quant.options.chain import CleanChain
from bankrisk.quant.options.hull_white import FIXED_RATES, HullWhite
from bankrisk.quant.options.jump_pricing import price_terms
from bankrisk.quant.options.jump_search import HazardProfile
from bankrisk.quant.options.jump_surface import MOST_HAZARD, JumpFit, Surface
from bankrisk.quant.options.repricing import reprice

# g3, g7 and g9 imitate ∂price/∂λ, and g5 and g6 nearly repeat the terms kept.
TERMS = (1, 2, 4, 8)
AS_GOOD = 1.1
POOR_MISFIT = 3.0
# An interval is weak if its top is this multiple of its foot, and a point or more above it.
WEAK_RATIO, WEAK_WIDTH = 3.0, 0.01


def fit_jump_to_default(
    chain: CleanChain, rates: HullWhite = FIXED_RATES, volatility: float | None = None
) -> JumpFit:
    """Search all hazard rates from 0 to 5, solving for the terms g1, g2, g4 and g8 at each.

    The terms are first-order corrections around a volatility σ. Unless `volatility` fixes it, two
    are tried and the better fit wins: the at-the-money implied volatility, and what remains of it
    once the trial hazard rate has explained its part. The interval holds every rate whose misfit is
    within 10% of the best, or within the 95% chi-square margin where few quotes make that wider.
    """
    surface = Surface(chain, rates)
    centre = checked_volatility(surface, volatility)
    rules: list[Callable[[float], float]] = [lambda hazard: centre]
    if volatility is None:
        rules.append(surface.surviving_volatility)
    profiles = [_profile(surface, rule) for rule in rules]
    best, rule = min(zip(profiles, rules, strict=True), key=lambda pair: pair[0].misfit)

    ceiling = as_good_as(best.misfit, len(surface.calls) - len(TERMS) - 1)
    spans = [profile.within(ceiling) for profile in profiles if profile.misfit <= ceiling]
    interval = min(span[0] for span in spans), max(span[1] for span in spans)

    terms = price_terms(surface.contracts, best.hazard, rule(best.hazard))
    coefficients = solve_terms(terms[list(TERMS)], surface.calls - terms[0], surface.weights)
    bound = surface.hazard_bound()
    return JumpFit(
        hazard=best.hazard,
        hazard_interval=interval,
        hazard_bound=bound,
        volatility=rule(best.hazard),
        coefficients={f"g{n}": float(v) for n, v in zip(TERMS, coefficients, strict=True)},
        misfit=best.misfit,
        quotes=reprice(surface.expiries, terms[0] + coefficients @ terms[list(TERMS)]),
        flags=surface.flags + doubts(best.hazard, interval, bound, best.misfit),
        bound_flags=surface.bound_flags(),
    )


def checked_volatility(surface: Surface, volatility: float | None) -> float:
    """The caller's volatility if there is one, else the at-the-money implied volatility."""
    if volatility is None:
        return surface.implied_volatility
    if not 0 < volatility < math.inf:
        raise InvalidRequestError(f"The volatility must be positive, not {volatility}.")
    return float(volatility)


def as_good_as(misfit: float, freedom: int) -> float:
    """The largest misfit that cannot be told from the best one."""
    return misfit * max(AS_GOOD, math.sqrt(1 + 3.84 / max(freedom, 1)))


def solve_terms(terms: Floats, gaps: Floats, weights: Floats) -> Floats:
    """Weighted least squares; terms that repeat each other share their coefficient."""
    return np.asarray(np.linalg.lstsq((terms * weights).T, gaps * weights, rcond=1e-9)[0], float)


def doubts(
    hazard: float, interval: tuple[float, float], bound: float | None, misfit: float
) -> tuple[str, ...]:
    """The flags that a fitted hazard rate earns."""
    raised = {
        "above_bound": bound is not None and hazard > bound,
        "at_limit": not 0 < hazard < MOST_HAZARD,
        "weakly_identified": interval[1] > max(WEAK_RATIO * interval[0], interval[0] + WEAK_WIDTH),
        "poor_fit": misfit > POOR_MISFIT,
    }
    return tuple(flag for flag, is_raised in raised.items() if is_raised)


def _profile(surface: Surface, volatility: Callable[[float], float]) -> HazardProfile:
    def misfit(hazard: float) -> float:
        terms = price_terms(surface.contracts, hazard, volatility(hazard))
        return _unexplained(terms, surface.calls, surface.weights)

    return HazardProfile(misfit)


@njit(nogil=True, cache=True)
def _unexplained(terms: Floats, calls: Floats, weights: Floats) -> float:
    """The weighted norm of what the four terms leave, by Gram-Schmidt. Overwrites `terms`."""
    size, rows = len(calls), (*TERMS, 0)
    for j in range(size):
        terms[0, j] = calls[j] - terms[0, j]
        for row in rows:
            terms[row, j] *= weights[j]
    largest = square = 0.0
    for position in range(len(rows)):
        row, square = rows[position], 0.0
        for j in range(size):
            square += terms[row, j] * terms[row, j]
        largest = max(largest, square)
        if square <= 1e-18 * largest:  # With one expiry, two of the terms repeat the others.
            continue
        for later in range(position + 1, len(rows)):
            other, overlap = rows[later], 0.0
            for j in range(size):
                overlap += terms[row, j] * terms[other, j]
            overlap /= square
            for j in range(size):
                terms[other, j] -= overlap * terms[row, j]
    return math.sqrt(square)
