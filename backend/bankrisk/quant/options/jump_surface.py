"""The quotes of 6 to 18 months that the jump-to-default model is fitted to, and a fit's result."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import median

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Floats
from bankrisk.quant.options.black import implied_deviation
from bankrisk.quant.options.bound import constant_hazard
from bankrisk.quant.options.chain import CleanChain, Expiry
from bankrisk.quant.options.flags import explain_drops
from bankrisk.quant.options.hull_white import HullWhite
from bankrisk.quant.options.jump_pricing import contract_table
from bankrisk.quant.options.repricing import Repricing

SHORTEST_DAYS, LONGEST_DAYS = 182, 548
LEAST_QUOTES, LEAST_QUOTES_AN_EXPIRY = 8, 3
MOST_HAZARD = 5.0
# Puts that expire sooner say nothing of the rest of the year.
NEARLY_A_YEAR = 335
# Real chains often have these in one long expiry, which hardly moves a fit to all of them.
_FLAGS_OF_MOST = ("no_low_strike", "puts_out_of_order")
HAZARD_GRID = np.concatenate([[0.0], np.geomspace(2e-3, MOST_HAZARD, 31)])


@dataclass(frozen=True)
class HazardEstimate:
    """A constant risk-neutral hazard rate, and the one-year probabilities that follow from it.

    `hazard_interval` holds the rates that fit about as well; it is not a confidence interval.
    `hazard_bound` is the most that the puts nearest one year allow; None where none is usable.
    """

    hazard: float
    hazard_interval: tuple[float, float]
    hazard_bound: float | None
    flags: tuple[str, ...]

    @property
    def pd(self) -> float:
        return -math.expm1(-self.hazard)

    @property
    def pd_interval(self) -> tuple[float, float]:
        return -math.expm1(-self.hazard_interval[0]), -math.expm1(-self.hazard_interval[1])

    @property
    def pd_bound(self) -> float | None:
        return None if self.hazard_bound is None else -math.expm1(-self.hazard_bound)


@dataclass(frozen=True)
class JumpFit(HazardEstimate):
    """`coefficients` are keyed "g1" to "g9". `misfit` is the typical miss in half spreads."""

    volatility: float
    coefficients: Mapping[str, float]
    misfit: float
    quotes: Repricing
    bound_flags: tuple[str, ...] = ()


class Surface:
    """The quotes laid end to end.

    A quote's weight is one over its half spread, with none above its expiry's median weight, and
    each expiry counts alike however many strikes it has. The weighted norm of the misses is then
    their root mean square in half spreads.
    """

    def __init__(self, chain: CleanChain, rates: HullWhite) -> None:
        self.expiries = [
            expiry
            for expiry in chain.expiries
            if SHORTEST_DAYS <= expiry.days <= LONGEST_DAYS
            and len(expiry.strike) >= LEAST_QUOTES_AN_EXPIRY
        ]
        self.sizes = [len(expiry.strike) for expiry in self.expiries]
        if sum(self.sizes) < LEAST_QUOTES:
            raise NotEnoughDataError(
                f"The jump-to-default PD needs bids and asks for {LEAST_QUOTES} options 6 to 18 "
                f"months from expiry, {LEAST_QUOTES_AN_EXPIRY} or more an expiry. "
                + explain_drops(chain)
            )
        self.calls = np.concatenate([expiry.call for expiry in self.expiries])
        self.weights = np.concatenate([_weights(expiry) for expiry in self.expiries])
        self.weights /= math.sqrt(len(self.expiries))
        self.contracts = contract_table(
            np.concatenate([expiry.moneyness for expiry in self.expiries]),
            np.repeat([expiry.years for expiry in self.expiries], self.sizes),
            rates,
        )
        # The median expiry's quote, so that one stale price cannot set the volatility.
        at_the_money = sorted(map(_at_the_money, self.expiries), key=lambda q: _volatility(q, 0.0))
        self._anchor = at_the_money[len(at_the_money) // 2]
        self.implied_volatility = _volatility(self._anchor, 0.0)
        raised = Counter(flag for expiry in self.expiries for flag in expiry.flags)
        self.flags = (
            *(f for f, n in raised.items() if f not in _FLAGS_OF_MOST or 2 * n >= len(self.sizes)),
            *rates.flags,
            *(["one_expiry"] if len(self.expiries) == 1 else []),
        )

    def surviving_volatility(self, hazard: float) -> float:
        """The part of at-the-money volatility that default at this rate does not explain."""
        return max(_volatility(self._anchor, hazard), self.implied_volatility / 4)

    def hazard_bound(self) -> float | None:
        """The put bound of the expiry nearest one year, as a constant hazard rate."""
        expiry = self._bounding_expiry()
        return constant_hazard(expiry.pod_bound or 0.0, expiry.years) if expiry else None

    def bound_flags(self) -> tuple[str, ...]:
        if (expiry := self._bounding_expiry()) is None:
            return ()
        return expiry.bound_flags + ("bound_extrapolated",) * (expiry.days < NEARLY_A_YEAR)

    def _bounding_expiry(self) -> Expiry | None:
        """One that covers the year if any does."""
        bounding = [e for e in self.expiries if e.pod_bound is not None and e.pod_bound < 1]
        return min(bounding, key=lambda e: (e.days < NEARLY_A_YEAR, abs(e.years - 1)), default=None)


def _weights(expiry: Expiry) -> Floats:
    half_spread = np.maximum(expiry.half_spread, median(expiry.half_spread.tolist()))
    return 1 / (half_spread * math.sqrt(len(half_spread)))


def _at_the_money(expiry: Expiry) -> tuple[float, float, float]:
    nearest = np.argmin(np.abs(np.log(expiry.moneyness)))
    return float(expiry.moneyness[nearest]), float(expiry.call[nearest]), expiry.years


def _volatility(quote: tuple[float, float, float], hazard: float) -> float:
    moneyness, call, years = quote
    moneyness *= math.exp(-hazard * years)
    return implied_deviation(moneyness, call - max(1 - moneyness, 0.0)) / math.sqrt(years)
