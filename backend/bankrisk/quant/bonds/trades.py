"""One firm's trades in one quarter, in the form in which the spread model prices them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from bankrisk.quant.arrays import Dates, Floats, Ints
from bankrisk.quant.bonds.cash_flows import Purchases, cash_flows
from bankrisk.quant.discount import DiscountCurves

_NEWTON_STEPS = 12


@dataclass(frozen=True)
class Trades:
    """`prices` include accrued interest. Payments lie end to end, each trade's from its entry in
    `starts`, with their `years` to go and their `riskless_values`. Trades in one bond share a
    number in `bonds`; without it each is taken for another bond."""

    dates: Dates
    prices: Floats
    starts: Ints
    years: Floats
    riskless_values: Floats
    bonds: Ints | None = None

    @classmethod
    def from_quotes(
        cls,
        dates: Dates,
        purchases: Purchases,
        curves: DiscountCurves,
        clean_prices: Floats,
        yields: Floats,
    ) -> Self:
        """A yield is used where the clean price is NaN. `curves` has a row per trade."""
        flows = cash_flows(purchases)
        prices = clean_prices + flows.accrued
        prices = np.where(np.isnan(prices), flows.full_prices(yields), prices)
        starts = np.searchsorted(flows.owners, np.arange(len(dates)))
        # Two series on the same terms are one bond to the market.
        terms = [purchases.maturities.astype(float), purchases.coupons]
        bonds = np.unique(terms, axis=1, return_inverse=True)[1].ravel()
        return cls(dates, prices, starts, flows.years, flows.riskless_values(curves), bonds)

    def take(self, rows: Ints) -> "Trades":
        counts = self._counts[rows]
        starts = np.cumsum(counts) - counts
        flows = np.repeat(self.starts[rows] - starts, counts) + np.arange(counts.sum())
        return Trades(
            self.dates[rows],
            self.prices[rows],
            starts,
            self.years[flows],
            self.riskless_values[flows],
            None if self.bonds is None else self.bonds[rows],
        )

    def repriced(self, spreads: Floats) -> "Trades":
        """At the prices that a zero-coupon spread for each payment gives."""
        return replace(
            self, prices=self.total(self.riskless_values * np.exp(-spreads * self.years))
        )

    def total(self, per_payment: Floats) -> Floats:
        """Sums over each trade's payments, along the last axis."""
        return np.add.reduceat(per_payment, self.starts, axis=-1)

    @cached_property
    def owners(self) -> Ints:
        return np.repeat(np.arange(len(self.starts)), self._counts)

    @cached_property
    def times(self) -> Floats:
        """Years since the first trade."""
        return (self.dates - self.dates.min()).astype(float) / 365

    @property
    def maturities(self) -> Floats:
        return self.years[self.starts + self._counts - 1]

    @cached_property
    def flat_spreads(self) -> tuple[Floats, Floats]:
        """The one spread that prices each trade (its z-spread), and the duration at it."""
        spreads = np.zeros(len(self.prices))
        for _ in range(_NEWTON_STEPS):
            values = self.riskless_values * np.exp(-spreads[self.owners] * self.years)
            prices = self.total(values)
            durations = self.total(values * self.years) / prices
            spreads = spreads + np.log(prices / self.prices) / durations
        return spreads, durations

    @cached_property
    def _counts(self) -> Ints:
        return np.diff(self.starts, append=len(self.years))
