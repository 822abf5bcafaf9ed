"""One day's option chain, as quoted and as cleaned."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.arrays import Bools, Floats, Ints

DAYS_A_YEAR = 365.0

Discount = Callable[[Floats], Floats]
"""A discount curve: years (ACT/365F) to discount factors."""


def flat_discount(rate: float) -> Discount:
    """The curve of one continuously compounded rate."""
    return lambda years: np.exp(-rate * years)


@dataclass(frozen=True)
class RawChain:
    """Every quote on one share on one day, in any order. Prices are per share; missing is NaN.

    `standard` is False for adjusted and mini contracts. `dividend_yield` is used only where the
    quotes cannot reveal the dividend: no call and put share a strike, or there is no spot.
    """

    days: Ints
    strike: Floats
    is_call: Bools
    bid: Floats
    ask: Floats
    open_interest: Floats | None = None
    spot: float | None = None
    standard: Bools | None = None
    dividend_yield: float = 0.0
    american: bool = True

    def __post_init__(self) -> None:
        types = {"days": np.int64, "is_call": np.bool_, "standard": np.bool_}
        for name in ("days", "strike", "is_call", "bid", "ask", "open_interest", "standard"):
            if getattr(self, name) is None:
                continue
            column: np.ndarray = np.asarray(getattr(self, name), dtype=types.get(name, np.float64))
            if column.shape != (len(self.days),):
                raise InvalidRequestError(f"An option chain needs one {name} for each quote.")
            object.__setattr__(self, name, column)
        usable = self.spot is not None and 0 < self.spot < np.inf
        object.__setattr__(self, "spot", float(self.spot or 0) if usable else None)


@dataclass(frozen=True)
class Expiry:
    """The usable quotes of one expiry, one for each strike, in rising order of strike.

    `call` and `half_spread` are European, undiscounted and in units of the forward, with puts
    turned into calls by parity. `row` is each quote's position in the raw chain. `pod_bound` is the
    most that the probability of default by this expiry can be; None where no put is usable.
    """

    days: int
    discount: float
    forward: float
    row: Ints
    strike: Floats
    is_call: Bools
    bid: Floats
    ask: Floats
    open_interest: Floats
    call: Floats
    half_spread: Floats
    pod_bound: float | None
    flags: tuple[str, ...]

    @property
    def years(self) -> float:
        return self.days / DAYS_A_YEAR

    @property
    def bound_flags(self) -> tuple[str, ...]:
        """Those of its flags that mean a stale ask may have set `pod_bound`."""
        return tuple(f for f in self.flags if f in ("forward_mismatch", "puts_out_of_order"))

    @property
    def moneyness(self) -> Floats:
        """Strikes in units of the forward."""
        return self.strike / self.forward

    def as_quoted(self, call: Floats) -> Floats:
        """Model values of `call` as market prices: each quote's own right, premium put back."""
        return (self.bid + self.ask) / 2 + (call - self.call) * self.forward * self.discount


@dataclass(frozen=True)
class CleanChain:
    """The usable expiries, shortest first, and how many quotes each rule of `DROP_REASONS` took."""

    expiries: tuple[Expiry, ...]
    dropped: Mapping[str, int]

    @property
    def kept(self) -> int:
        return sum(len(expiry.strike) for expiry in self.expiries)
