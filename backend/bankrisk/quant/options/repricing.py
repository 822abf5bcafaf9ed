"""Quotes against a fitted model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bankrisk.quant.arrays import Bools, Floats, Ints
from bankrisk.quant.options.chain import Expiry


@dataclass(frozen=True)
class Repricing:
    """The fitted quotes and the model's price for each, in the market's own terms."""

    days: Ints
    strike: Floats
    is_call: Bools
    bid: Floats
    ask: Floats
    model: Floats

    @property
    def share_inside_spread(self) -> float:
        rounding = 1e-9 * self.ask
        inside = (self.model >= self.bid - rounding) & (self.model <= self.ask + rounding)
        return float(inside.mean())


def reprice(expiries: Sequence[Expiry], calls: Floats) -> Repricing:
    """`calls` holds the model's value of `Expiry.call` for every quote, expiry after expiry."""
    sizes = [len(expiry.strike) for expiry in expiries]
    parts = np.split(calls, np.cumsum(sizes)[:-1])
    return Repricing(
        days=np.repeat([expiry.days for expiry in expiries], sizes),
        strike=np.concatenate([expiry.strike for expiry in expiries]),
        is_call=np.concatenate([expiry.is_call for expiry in expiries]),
        bid=np.concatenate([expiry.bid for expiry in expiries]),
        ask=np.concatenate([expiry.ask for expiry in expiries]),
        model=np.concatenate([e.as_quoted(part) for e, part in zip(expiries, parts, strict=True)]),
    )
