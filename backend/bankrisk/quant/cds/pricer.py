"""Pricing, bootstrapping and quote conversion. Every value is a decimal per unit of notional."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bankrisk.quant.arrays import Floats
from bankrisk.quant.cds import kernels
from bankrisk.quant.cds.contracts import ROLL_DATES, Contracts
from bankrisk.quant.cds.curves import HazardCurves
from bankrisk.quant.discount import DiscountCurves


@dataclass(frozen=True)
class Quotes:
    """Running coupons and clean upfronts [days, tenors], NaN where absent; a recovery per day."""

    coupons: Floats
    upfronts: Floats
    recoveries: Floats

    @classmethod
    def par(cls, spreads: Floats, recoveries: Floats) -> Self:
        """A par spread is the coupon at which the upfront is zero."""
        return cls(spreads, np.zeros_like(spreads), recoveries)


@dataclass(frozen=True)
class Legs:
    """Both legs [days, tenors] at cash settlement; the annuity is net of accrued premium."""

    protection: Floats
    risky_annuity: Floats

    @property
    def par_spread(self) -> Floats:
        return self.protection / self.risky_annuity

    def upfront(self, coupons: Floats) -> Floats:
        """The clean upfront that the protection buyer pays."""
        return self.protection - coupons * self.risky_annuity


def bootstrap(contracts: Contracts, quotes: Quotes, discount: DiscountCurves) -> HazardCurves:
    """The hazard curves that reprice the quotes, with a node on each maturity."""
    shape = contracts.maturity_rolls.shape
    hazards, status = kernels.bootstrap_hazards(
        _market(contracts, discount),
        np.ascontiguousarray(contracts.maturity_rolls),
        _packed(quotes.coupons, shape),
        _packed(quotes.upfronts, shape),
        _packed(1 - quotes.recoveries, shape[:1]),
    )
    return HazardCurves(contracts.years_to_maturity, hazards, status)


def price(
    contracts: Contracts, curves: HazardCurves, recoveries: Floats, discount: DiscountCurves
) -> Legs:
    """Value contracts of any maturity on each day's hazard curve."""
    shape = (len(contracts.trade_dates), curves.hazards.shape[1])
    protection, annuity = kernels.price_legs(
        _market(contracts, discount),
        np.ascontiguousarray(contracts.maturity_rolls),
        _packed(curves.node_times * 365, shape),
        _packed(curves.hazards / 365, shape),
    )
    return Legs(protection * (1 - recoveries[:, None]), annuity)


def quoted_spread_to_upfront(
    contracts: Contracts,
    quoted_spreads: Floats,
    coupons: Floats,
    recoveries: Floats,
    discount: DiscountCurves,
) -> Floats:
    """The market's conversion: each contract is priced on the flat hazard its spread implies."""
    legs = _legs_on_flat_hazards(contracts, Quotes.par(quoted_spreads, recoveries), discount)
    return legs.upfront(coupons)


def upfront_to_quoted_spread(
    contracts: Contracts, quotes: Quotes, discount: DiscountCurves
) -> Floats:
    """The inverse conversion; NaN for an upfront that no flat hazard gives."""
    return _legs_on_flat_hazards(contracts, quotes, discount).par_spread


def _legs_on_flat_hazards(contracts: Contracts, quotes: Quotes, discount: DiscountCurves) -> Legs:
    columns = []
    for tenor in range(contracts.maturity_rolls.shape[1]):
        contract = Contracts(contracts.trade_dates, contracts.maturity_rolls[:, [tenor]])
        quote = Quotes(quotes.coupons[:, [tenor]], quotes.upfronts[:, [tenor]], quotes.recoveries)
        flat = bootstrap(contract, quote, discount)
        columns.append(price(contract, flat, quotes.recoveries, discount))
    return Legs(
        np.hstack([legs.protection for legs in columns]),
        np.hstack([legs.risky_annuity for legs in columns]),
    )


def _market(contracts: Contracts, discount: DiscountCurves) -> kernels.Market:
    days = len(contracts.trade_dates)
    forwards = _packed(discount.forward_rates() / 365, (days, len(discount.times)))
    rate_ends = np.append(discount.times[:-1] * 365, np.inf)
    rate_starts = np.append(0.0, rate_ends[:-1])
    to_settlement = (contracts.settlement_dates - contracts.trade_dates).astype(float)
    exposure = np.clip(to_settlement[:, None], rate_starts, rate_ends) - rate_starts
    return kernels.Market(
        roll_days=ROLL_DATES.astype(float),
        coupon_days=contracts.coupon_dates.astype(float),
        trade_days=contracts.trade_dates.astype(float),
        first_periods=contracts.first_periods,
        accrued_years=contracts.accrued_years,
        settlement_discounts=np.exp(-(forwards * exposure).sum(axis=1)),
        rate_ends=rate_ends,
        forward_rates=forwards,
    )


def _packed(values: Floats, shape: tuple[int, ...]) -> Floats:
    """One array type and a checked shape: the kernels compile once and do not check bounds."""
    return np.array(np.broadcast_to(values, shape), dtype=float, order="C")
