"""The option-implied probability of default of Matros and Vilsmeier (2012)."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Floats
from bankrisk.quant.options.chain import CleanChain, Expiry
from bankrisk.quant.options.density import Density
from bankrisk.quant.options.entropy_solver import default_masses, solve_log_densities
from bankrisk.quant.options.flags import explain_drops
from bankrisk.quant.options.repricing import Repricing, reprice

Scale = Literal["forward", "dollar"]

SHORTEST_DAYS, TARGET_DAYS, LONGEST_DAYS = 130, 182, 220
LEAST_QUOTES = 4
LEAST_WEIGHT = 0.05
POOR_FIT_SHARE = 0.75
FORWARD_DEPTHS, FORWARD_TOP = np.arange(21) / 40, 10.0
DOLLAR_DEPTHS, DOLLAR_TOP = np.arange(21.0), 850.0
RANGE_DRAWS, RANGE_QUANTILES = 40, (0.05, 0.95)
WIDE_RATIO = 3.0


@dataclass(frozen=True)
class EntropyFit:
    """The risk-neutral probability of default within `days`.

    `pod` is the mean of `pod_by_depth`, and `density` the one whose default mass is nearest to it.
    `bound` is the model-free ceiling from puts of the same expiry; None where none is usable.
    """

    pod: float
    bound: float | None
    days: int
    pod_by_depth: Floats
    density: Density
    quotes: Repricing
    flags: tuple[str, ...]


@dataclass(frozen=True)
class PodRange:
    """Where the PoD lies nine times in ten if each true price may be anywhere in its spread."""

    low: float
    high: float

    @property
    def flags(self) -> tuple[str, ...]:
        return ("wide_range",) if self.high > WIDE_RATIO * self.low else ()


def fit_entropy(chain: CleanChain, scale: Scale = "forward") -> EntropyFit:
    """Fit the expiry nearest 182 days, within 130 to 220, that has four usable quotes.

    Minimises cross-entropy to a uniform prior on [−D, top] plus Σ (model − quote)² / (2σ²), with
    σ = half spread / √max(open interest / its mean, 0.05), for 21 values of D. By default D runs to
    half the forward and top is ten forwards or twice the highest strike. `scale="dollar"` is the
    paper's D to 20 and top of 850, under which the answer depends on the share price.
    """
    expiry = _choose_expiry(chain, scale)
    depths, top = _domain(expiry, scale)
    fitted = int(np.count_nonzero(expiry.moneyness < top))
    knots = np.concatenate([[0.0], expiry.moneyness[:fitted], [top]])
    errors = quote_errors(expiry.half_spread[:fitted], expiry.open_interest[:fitted])
    solutions = solve_log_densities(knots, expiry.call[:fitted], errors, depths)
    if np.isnan(solutions).any():
        raise NotEnoughDataError(
            f"The {expiry.days}-day option quotes contradict each other too much for a density. "
            "Bids and asks taken at one time of day would give one."
        )

    pods = depths * np.exp(solutions[:, 0])
    pod = float(pods.mean())
    nearest = int(np.argmin(np.abs(pods - pod)))
    density = Density(expiry.forward, float(depths[nearest]), knots, solutions[nearest])
    beyond_top = np.zeros(len(expiry.strike) - fitted)
    quotes = reprice([expiry], np.concatenate([density.calls(), beyond_top]))
    doubts = {
        "equal_weights": not expiry.open_interest[:fitted].any(),
        "strikes_beyond_top": len(beyond_top) > 0,
        "above_bound": expiry.pod_bound is not None and pod > expiry.pod_bound,
        "poor_fit": quotes.share_inside_spread < POOR_FIT_SHARE,
    }
    flags = expiry.flags + tuple(flag for flag, raised in doubts.items() if raised)
    return EntropyFit(pod, expiry.pod_bound, expiry.days, pods, density, quotes, flags)


def pod_range(chain: CleanChain, fit: EntropyFit) -> PodRange:
    """The 5th and 95th percentiles of the PoD over 40 redraws of the prices inside their spreads.

    The draws are the same for every chain, so a day's range depends on that day alone. Only the
    reported density is fitted again, and the PoD moves in proportion to its default mass. The range
    holds the PoD and otherwise stops at the put bound. Without a low strike it reaches that bound,
    as the error is then the extrapolation's and not the quotes'.
    """
    expiry, density = fitted_expiry(chain, fit), fit.density
    fitted = len(density.knots) - 2
    half_spread = expiry.half_spread[:fitted]
    draws = expiry.call[:fitted] + _unit_draws(fitted) * half_spread
    errors = quote_errors(half_spread, expiry.open_interest[:fitted])
    masses = default_masses(density.knots, draws, errors, density.depth)
    ceiling = 1.0 if fit.bound is None else fit.bound
    if np.isnan(masses).all() or not density.default_mass > 0:
        return PodRange(0.0, max(ceiling, fit.pod))
    pods = masses[np.isfinite(masses)] * (fit.pod / density.default_mass)
    low, high = np.quantile(pods, RANGE_QUANTILES, method="weibull").tolist()
    if "no_low_strike" in fit.flags and fit.bound is not None:
        high = fit.bound
    return PodRange(min(low, fit.pod), max(min(high, ceiling), fit.pod))


def fitted_expiry(chain: CleanChain, fit: EntropyFit) -> Expiry:
    return next(expiry for expiry in chain.expiries if expiry.days == fit.days)


def quote_errors(half_spread: Floats, open_interest: Floats) -> Floats:
    """Each quote's σ: the more contracts are open, the more closely it has to be met."""
    if not open_interest.any():
        return half_spread
    return half_spread / np.sqrt(np.maximum(open_interest / open_interest.mean(), LEAST_WEIGHT))


@lru_cache(maxsize=256)
def _unit_draws(quotes: int) -> Floats:
    """[draws, quotes] in (−1, 1). Each quote takes evenly spaced values, in an order of its own."""
    steps = (2 * np.arange(RANGE_DRAWS) + 1) / RANGE_DRAWS - 1
    # The legacy generator's stream is the one that numpy promises never to change.
    orders = np.random.RandomState(0).random_sample((quotes, RANGE_DRAWS)).argsort(axis=1)
    return np.ascontiguousarray(steps[orders].T)


def _domain(expiry: Expiry, scale: Scale) -> tuple[Floats, float]:
    if scale == "dollar":
        return DOLLAR_DEPTHS / expiry.forward, DOLLAR_TOP / expiry.forward
    # A penny stock has calls struck at 25 forwards, which are worth nothing unless top is higher.
    return FORWARD_DEPTHS, max(FORWARD_TOP, 2 * float(expiry.moneyness[-1]))


def _choose_expiry(chain: CleanChain, scale: Scale) -> Expiry:
    in_window = [e for e in chain.expiries if SHORTEST_DAYS <= e.days <= LONGEST_DAYS]
    if scale == "dollar" and any(expiry.forward >= DOLLAR_TOP for expiry in in_window):
        raise NotEnoughDataError(
            f"The dollar rule needs a share price below {DOLLAR_TOP:.0f}. "
            "The default scale, in units of the forward, has no such limit."
        )
    usable = [
        expiry
        for expiry in in_window
        if np.count_nonzero(expiry.moneyness < _domain(expiry, scale)[1]) >= LEAST_QUOTES
    ]
    if not usable:
        raise NotEnoughDataError(
            f"The entropy PoD needs bids and asks at {LEAST_QUOTES} strikes of one expiry "
            f"{SHORTEST_DAYS} to {LONGEST_DAYS} days away. {explain_drops(chain)}"
        )
    return min(usable, key=lambda expiry: abs(expiry.days - TARGET_DAYS))
