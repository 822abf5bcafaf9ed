"""The loss given default that reconciles a one-year CDS spread with an option-implied hazard rate.

Takeyama, Constantinou and Vinogradov (2010), eqs. 27-46. Spreads and rates are decimals.
"""

import math
from dataclasses import dataclass

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Floats
from bankrisk.quant.options.chain import Discount
from bankrisk.quant.options.jump_surface import HazardEstimate

CONVENTIONAL_LGD = 0.6
SETTLEMENT_YEARS = 14 / 365
ACCRUAL = 0.25
# Days and half days: the protection leg is summed over the days and discounted from their middles.
_TIMES = np.linspace(0.0, 1.0, 731)
_COUPON_TIMES = ACCRUAL * np.arange(1, 5)


@dataclass(frozen=True)
class CdsMarket:
    """One day's one-year senior spread, with the TED and sovereign spreads where they are known."""

    spread: float
    ted_spread: float | None = None
    sovereign_spread: float = 0.0


@dataclass(frozen=True)
class ImpliedLgd:
    """Nothing here is clipped at 1.

    `lgd` allows for the seller's default where there is a TED spread. `interval` follows from the
    hazard rate's, and has no top (None) if that reaches zero. `floor` is the LGD at the most
    hazard that puts allow. `pd` is the one-year PD after the sovereign shift, `benchmark_pd` the
    one that the spread implies at a 60% LGD, and `pd_ratio` the first over the second.
    """

    lgd: float
    lgd_without_counterparty: float
    interval: tuple[float, float | None]
    floor: float | None
    pd: float
    benchmark_pd: float
    pd_ratio: float
    flags: tuple[str, ...]


class OneYearCds:
    """Quarterly premiums in arrears, with no accrual on default.

    A sovereign spread is taken out of the discount rate and added to the hazard rate (eqs. 45-46).
    """

    def __init__(self, discount: Discount, sovereign_spread: float = 0.0) -> None:
        self._shift = sovereign_spread
        times: Floats = np.concatenate([_COUPON_TIMES, _TIMES[1::2]])
        factors = discount(times) * np.exp(sovereign_spread * times)
        self._coupon_factors, self._daily_factors = factors[:4], factors[4:]

    def par_spread(self, hazard: float, lgd: float, seller_hazard: float = 0.0) -> float:
        """Eq. 40, which is eq. 29 for a riskless seller. With F = F1 F2 the protection leg is

        lgd ∫ D d[F1 (1 − F2)] + lgd (1 − 0.6) ∫ D d[(F(s) − F(s − γ)) (1 − F(s − γ))]
        """
        hazard += self._shift

        def defaulted(rate: float, years: Floats) -> Floats:
            return -np.expm1(-rate * years)

        now = _TIMES[::2]
        before = np.maximum(now - SETTLEMENT_YEARS, 0.0)
        reference = defaulted(hazard, now)
        both = reference * defaulted(seller_hazard, now)
        both_before = defaulted(hazard, before) * defaulted(seller_hazard, before)
        together = (both - both_before) * (1 - both_before)
        paid = reference - both + (1 - CONVENTIONAL_LGD) * together
        survival = np.exp(-(hazard + seller_hazard) * _COUPON_TIMES)
        annuity = ACCRUAL * self._coupon_factors @ survival
        return float(lgd * self._daily_factors @ np.diff(paid) / annuity)


def benchmark_hazard(spread: float, discount: Discount) -> float:
    """The hazard rate at which a one-year CDS with a constant 60% LGD is worth `spread`."""
    from scipy.optimize import brentq

    if not 0 < spread < math.inf:
        raise NotEnoughDataError(
            "The benchmark PD and the LGD need a positive one-year CDS spread."
        )
    cds = OneYearCds(discount)
    # Premiums in arrears make the spread grow at least as fast as exp(hazard / 4) − 1.
    ceiling = 8 * math.log1p(spread / CONVENTIONAL_LGD)
    return brentq(lambda rate: cds.par_spread(rate, CONVENTIONAL_LGD) - spread, 0.0, ceiling)


def implied_lgd(fit: HazardEstimate, market: CdsMarket, discount: Discount) -> ImpliedLgd:
    """The spread is linear in the LGD, so the LGD is the quoted spread over that of a total loss.

    The seller's hazard rate is the TED spread over 60%; a negative TED spread counts as zero.
    """
    benchmark_pd = -math.expm1(-benchmark_hazard(market.spread, discount))
    shift = market.sovereign_spread if market.sovereign_spread > 0 else 0.0
    if fit.hazard + shift <= 0:
        raise NotEnoughDataError(
            "The options imply no default risk, so no LGD explains the CDS spread. "
            "Quotes for puts further out of the money would show whether there is any."
        )
    ted = market.ted_spread if market.ted_spread is not None else math.nan
    seller_hazard = ted / CONVENTIONAL_LGD if ted > 0 else 0.0
    cds = OneYearCds(discount, shift)

    def lgd_at(hazard: float) -> float:
        return market.spread / cds.par_spread(hazard, 1.0, seller_hazard)

    low, high = fit.hazard_interval
    lgd, pd = lgd_at(fit.hazard), -math.expm1(-fit.hazard - shift)
    floor = None if fit.hazard_bound is None else lgd_at(fit.hazard_bound)
    raised = {
        "lgd_above_one": lgd > 1,
        "lgd_below_floor": floor is not None and lgd < floor,
        "no_counterparty_risk": math.isnan(ted),
    }
    return ImpliedLgd(
        lgd=lgd,
        lgd_without_counterparty=market.spread / cds.par_spread(fit.hazard, 1.0),
        interval=(lgd_at(high), lgd_at(low) if low + shift > 0 else None),
        floor=floor,
        pd=pd,
        benchmark_pd=benchmark_pd,
        pd_ratio=pd / benchmark_pd,
        flags=fit.flags + tuple(flag for flag, is_raised in raised.items() if is_raised),
    )
