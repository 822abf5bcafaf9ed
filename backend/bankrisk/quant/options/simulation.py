"""Simulated option chains with a known hazard rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from bankrisk.quant.arrays import Floats
from bankrisk.quant.options.chain import DAYS_A_YEAR, RawChain
from bankrisk.quant.options.early_exercise import exercise_premiums, intrinsic_value
from bankrisk.quant.options.heston import HestonJump


@dataclass(frozen=True)
class Listing:
    """The contracts on offer: a call and a put at every strike of every expiry."""

    spot: float
    days: Sequence[int]
    strikes: Floats
    rate: float = 0.03
    dividend_yield: float = 0.0
    american: bool = True


@dataclass(frozen=True)
class Quoting:
    """How values become quotes, in the share's currency.

    The mid is the value plus normal noise of deviation `noise`. The half spread is `half_spread`
    plus `relative_half_spread` of the mid; bids and asks are then rounded outwards to the tick.
    """

    noise: float = 0.01
    half_spread: float = 0.02
    relative_half_spread: float = 0.01
    tick: float = 0.01
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))


def simulate_chain(model: HestonJump, listing: Listing, quoting: Quoting) -> RawChain:
    """One day's simulated quotes, with open interest that thins out away from the money.

    American prices add the early-exercise premium of a lognormal share of the same European value.
    """
    strike = np.tile(np.asarray(listing.strikes, dtype=np.float64), 2)
    is_call = np.arange(len(strike)) < len(listing.strikes)
    value = np.concatenate([_values(model, listing, strike, days) for days in listing.days])
    mid = np.maximum(value + quoting.noise * quoting.random.standard_normal(len(value)), 0.0)
    half_spread = quoting.half_spread + quoting.relative_half_spread * mid
    strike = np.tile(strike, len(listing.days))
    activity = 2000 * np.exp(-2 * np.abs(np.log(strike / listing.spot)))
    return RawChain(
        days=np.repeat(listing.days, len(is_call)),
        strike=strike,
        is_call=np.tile(is_call, len(listing.days)),
        bid=np.maximum(np.floor((mid - half_spread) / quoting.tick), 0) * quoting.tick,
        ask=np.ceil((mid + half_spread) / quoting.tick) * quoting.tick,
        open_interest=np.ceil(activity * quoting.random.lognormal(0.0, 0.5, len(value))),
        spot=listing.spot,
        american=listing.american,
    )


def _values(model: HestonJump, listing: Listing, strike: Floats, days: int) -> Floats:
    """Present values of one expiry's calls, then of its puts."""
    years, calls = days / DAYS_A_YEAR, len(listing.strikes)
    interest, dividend = listing.rate * years, listing.dividend_yield * years
    moneyness = strike / (listing.spot * math.exp(interest - dividend))
    is_call = np.arange(len(strike)) < calls
    intrinsic = intrinsic_value(moneyness, is_call)
    time_value = model.calls(moneyness[:calls], years) - intrinsic[:calls]
    time_value = np.concatenate([time_value, time_value])
    value = intrinsic + time_value
    if listing.american:
        value += exercise_premiums(moneyness, is_call, time_value, interest, dividend)
    return value * (listing.spot * math.exp(-dividend))
