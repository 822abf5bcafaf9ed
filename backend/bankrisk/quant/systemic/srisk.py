"""SRISK: the capital a bank would lack after a market crash (Brownlees and Engle 2017)."""

from dataclasses import dataclass

import numpy as np

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.arrays import Dates, Floats, Ints
from bankrisk.quant.systemic.garch import Dcc, Garch, fit_dcc, fit_garch
from bankrisk.quant.systemic.returns import log_returns


@dataclass(frozen=True)
class BetaModel:
    """Standing parameters of one bank against the market; plain numbers, fit for storing."""

    bank: Garch
    market: Garch
    correlation: Dcc
    days: int

    @property
    def converged(self) -> bool:
        return self.bank.converged and self.market.converged and self.correlation.converged


@dataclass(frozen=True)
class Stress:
    market_fall: float = 0.40
    capital_ratio: float = 0.08

    def __post_init__(self) -> None:
        if not (0 <= self.market_fall < 1 and 0 <= self.capital_ratio < 1):
            raise InvalidRequestError(
                "The market fall and the capital ratio are decimals from 0 to below 1, "
                "such as 0.40 and 0.08."
            )


DEFAULT_STRESS = Stress()


def calibrate_beta(dates: Dates, prices: Floats, market: Floats) -> BetaModel:
    """Fit GJR-GARCH-DCC to one bank's share prices [days] and the market index [days].

    Raises `NotEnoughDataError` with less than about a year of daily prices in common.
    """
    _, bank_returns, market_returns = _paired_returns(dates, prices, market)
    bank, index = fit_garch(bank_returns), fit_garch(market_returns)
    correlation = fit_dcc(bank.standardise(bank_returns), index.standardise(market_returns))
    return BetaModel(bank, index, correlation, len(bank_returns))


def dynamic_beta(model: BetaModel, dates: Dates, prices: Floats, market: Floats) -> Floats:
    """β = correlation × bank volatility / market volatility [days], forecast at each day's close.

    Pass the whole history. Given the model, no value depends on a later day; the model itself
    knows the days it was calibrated on.
    """
    rows, bank_returns, market_returns = _paired_returns(dates, prices, market)
    correlation = model.correlation.correlations(
        model.bank.standardise(bank_returns), model.market.standardise(market_returns)
    )
    variance_ratio = model.bank.variances(bank_returns) / model.market.variances(market_returns)
    beta = np.full(len(dates), np.nan)
    beta[rows] = (correlation * np.sqrt(variance_ratio))[1:]
    return beta


def crash_loss(beta: Floats, stress: Stress = DEFAULT_STRESS) -> Floats:
    """LRMES = 1 - (1 - fall)^β: the share of its market value that a bank loses in the crash."""
    return 1 - np.exp(beta * np.log1p(-stress.market_fall))


def srisk(
    beta: Floats, market_cap: Floats, liabilities: Floats, stress: Stress = DEFAULT_STRESS
) -> Floats:
    """k × liabilities - (1 - k) × market cap × (1 - LRMES), in their currency; any shape.

    Negative is a surplus.
    """
    ratio = stress.capital_ratio
    return ratio * liabilities - (1 - ratio) * market_cap * (1 - crash_loss(beta, stress))


def total_srisk(shortfalls: Floats) -> Floats:
    """The sum over banks of positive SRISK [days]: one bank's surplus does not rescue another."""
    total = np.nansum(np.maximum(shortfalls, 0), axis=1)
    return np.where(np.isfinite(shortfalls).any(axis=1), total, np.nan)


def _paired_returns(dates: Dates, prices: Floats, market: Floats) -> tuple[Ints, Floats, Floats]:
    """Rows and returns between the days on which both trade, so that both span the same period."""
    both = np.column_stack([prices, market])
    returns = log_returns(dates, np.where((both > 0).all(axis=1, keepdims=True), both, np.nan))
    rows = np.flatnonzero(np.isfinite(returns).all(axis=1))
    return rows, returns[rows, 0], returns[rows, 1]
