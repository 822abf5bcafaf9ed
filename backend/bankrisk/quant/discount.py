"""Riskless discount curves with piecewise-constant forward rates, one curve per day."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bankrisk.quant.arrays import Floats, Ints

_COUPON_PERIOD = 0.5
_NEWTON_STEPS = 8


@dataclass(frozen=True)
class DiscountCurves:
    """Log discount factors [days, nodes] at shared `times` (ACT/365F years, ascending, > 0).

    They are linear in time between nodes, and the last forward rate continues past the last node.
    """

    times: Floats
    log_discounts: Floats

    @classmethod
    def flat(cls, zero_rates: Floats) -> Self:
        """One flat curve for each continuously compounded rate."""
        return cls(np.ones(1), -np.asarray(zero_rates, dtype=float).reshape(-1, 1))

    @classmethod
    def from_zero_rates(cls, times: Floats, rates: Floats) -> Self:
        """From continuously compounded zero rates [days, tenors]; NaN where not quoted."""
        log_discounts = np.full(rates.shape, np.nan)
        for days, quoted in _days_by_quoted_tenors(rates):
            nodes = -rates[np.ix_(days, quoted)] * times[quoted]
            log_discounts[days] = _interpolate(times[quoted], nodes, times)
        return cls(times, log_discounts)

    @classmethod
    def from_par_yields(cls, times: Floats, yields: Floats) -> Self:
        """From bond-equivalent par yields [days, tenors]; NaN where not quoted.

        A tenor of up to six months pays once, at simple interest; a longer one pays half-yearly.
        """
        log_discounts = np.full(yields.shape, np.nan)
        for days, quoted in _days_by_quoted_tenors(yields):
            nodes = _bootstrap_par_yields(times[quoted], yields[np.ix_(days, quoted)])
            log_discounts[days] = _interpolate(times[quoted], nodes, times)
        return cls(times, log_discounts)

    def log_discount(self, times: Floats) -> Floats:
        """Log discount factors [days, len(times)]."""
        return _interpolate(self.times, self.log_discounts, np.asarray(times, dtype=float))

    def zero_rates(self, times: Floats) -> Floats:
        """Continuously compounded zero rates [days, len(times)]."""
        return -self.log_discount(times) / times

    def forward_rates(self) -> Floats:
        """The forward rate that holds up to each node, [days, nodes]."""
        return -np.diff(self.log_discounts, prepend=0.0) / np.diff(self.times, prepend=0.0)

    def take(self, days: Ints) -> "DiscountCurves":
        """The curves of the given rows."""
        return DiscountCurves(self.times, self.log_discounts[days])


def _days_by_quoted_tenors(rates: Floats) -> list[tuple[Ints, Ints]]:
    patterns, pattern_of_day = np.unique(np.isfinite(rates), axis=0, return_inverse=True)
    return [
        (np.flatnonzero(pattern_of_day == number), np.flatnonzero(pattern))
        for number, pattern in enumerate(patterns)
        if pattern.any()
    ]


def _interpolate(node_times: Floats, nodes: Floats, times: Floats) -> Floats:
    knots = np.concatenate([[0.0], node_times])
    values = np.hstack([np.zeros((len(nodes), 1)), nodes])
    right = np.clip(np.searchsorted(knots, times), 1, len(knots) - 1)
    share = (times - knots[right - 1]) / (knots[right] - knots[right - 1])
    return values[:, right - 1] * (1 - share) + values[:, right] * share


def _bootstrap_par_yields(times: Floats, yields: Floats) -> Floats:
    """Solve each node so that its bond prices at par; NaN from a yield that none can."""
    nodes = np.zeros(yields.shape)
    for last, maturity in enumerate(times):
        pay_times = np.arange(maturity, 1e-9, -_COUPON_PERIOD)[::-1]
        cash = yields[:, [last]] * np.diff(pay_times, prepend=0.0)
        cash[:, -1] += 1
        node_times = times[: last + 1]
        settled = _interpolate(node_times, nodes[:, : last + 1], pay_times)
        exposure = _interpolate(node_times, np.eye(last + 1)[[last]], pay_times)
        node = -yields[:, [last]] * maturity
        with np.errstate(all="ignore"):
            for _ in range(_NEWTON_STEPS):
                present = cash * np.exp(settled + exposure * node)
                error = present.sum(axis=1, keepdims=True) - 1
                node = node - error / (present * exposure).sum(axis=1, keepdims=True)
        nodes[:, last] = np.where(np.abs(error) < 1e-10, node, np.nan)[:, 0]
    return nodes
