"""Merton's (1974) distance to default, from a firm's market capitalisation and liabilities.

Equity is a call on the assets A, struck at the liabilities D, that expires in T years:

    distance = (ln(A/D) + (μ − σ²/2) T) / (σ√T)        PD = Φ(−distance)

σ is the assets' volatility and μ their expected return (Raunig 2011, eq. 11). Money is in any one
unit; rates and volatilities are decimals a year, continuously compounded.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant import merton_kernels as kernels
from bankrisk.quant.arrays import Dates, Floats

DAYS_A_YEAR = 365
# Annual reports, the slowest, are due from large US filers in 60 days and from the rest in 90.
PUBLICATION_LAG_DAYS = 90
# A yearly reporter's next balance sheet is public by then, with a quarter to spare.
MAX_BALANCE_SHEET_AGE_DAYS = 550
# A price that changes less often than this in a window is frozen, not calm.
MIN_PRICE_CHANGES = 20


@dataclass(frozen=True)
class MertonSettings:
    """The method and its time scales."""

    method: Literal["iterative", "two_equation"] = "iterative"
    horizon: float = 1.0  # years
    window_days: int = 365  # calendar days
    min_returns: int = 120

    def __post_init__(self) -> None:
        if self.method not in ("iterative", "two_equation"):
            raise InvalidRequestError("The Merton method is 'iterative' or 'two_equation'.")
        if not (self.horizon > 0 and self.window_days >= self.min_returns >= MIN_PRICE_CHANGES):
            raise InvalidRequestError(
                "The Merton model needs a positive horizon, and a window that can hold the "
                f"minimum number of returns, which is {MIN_PRICE_CHANGES} or more."
            )


@dataclass(frozen=True)
class FirmHistory:
    """One firm's inputs by day, oldest first. NaN, zero or less is a gap in a money amount."""

    dates: Dates
    market_cap: Floats
    liabilities: Floats  # as known on each day: see `published_liabilities`
    rate: Floats | float  # riskless, to the horizon
    # Adjusted for splits. Without prices, a share issue or a merger counts as a return.
    prices: Floats | None = None


@dataclass(frozen=True)
class MertonHistory:
    """Estimates by day: NaN where there is none, and then `reasons` says why (else it is "")."""

    assets: Floats
    asset_volatility: Floats
    asset_return: Floats  # μ over the window
    distance: Floats  # physical: assets go on earning `asset_return`
    pd: Floats
    risk_neutral_distance: Floats  # assets earn the riskless rate
    risk_neutral_pd: Floats
    reasons: NDArray[np.object_]


@dataclass(frozen=True)
class MertonSolution:
    """One day's two-equation solution. The distance and PD are risk-neutral."""

    assets: float
    asset_volatility: float
    distance: float
    pd: float


def published_liabilities(
    dates: Dates, period_ends: Dates, liabilities: ArrayLike, lag_days: int = PUBLICATION_LAG_DAYS
) -> Floats:
    """For each date, the latest liabilities whose period ended at least `lag_days` earlier.

    NaN before the first publication, and once the latest balance sheet is 550 days old.
    """
    if lag_days < 0:
        raise InvalidRequestError("A balance sheet cannot be published before its period ends.")
    days, ends, amounts = _day_numbers(dates), _day_numbers(period_ends), _positive(liabilities)
    reported = np.flatnonzero(np.isfinite(amounts))
    if not reported.size:
        return np.full(days.size, np.nan)
    reported = reported[np.argsort(ends[reported], kind="stable")]
    ends, amounts = ends[reported], amounts[reported]
    latest = np.searchsorted(ends + lag_days, days, side="right") - 1
    usable = (latest >= 0) & (days - ends[latest] <= MAX_BALANCE_SHEET_AGE_DAYS)
    return np.where(usable, amounts[latest], np.nan)


def merton_history(firm: FirmHistory, settings: MertonSettings | None = None) -> MertonHistory:
    """The distance to default on every day, each from the window that ends on it.

    The iterative method (Vassalou and Xing 2004) finds the σ at which the asset values implied by
    the window's equity values have volatility σ. The two-equation method matches the day's equity
    value and the window's equity volatility. Both hold liabilities and the rate at the day's
    values throughout the window: a bank's quarterly step in debt would swamp its asset returns.
    """
    from scipy.special import ndtr

    settings = settings or MertonSettings()
    days = _day_numbers(firm.dates)
    market_cap, debt = _positive(firm.market_cap), _positive(firm.liabilities)
    prices = market_cap if firm.prices is None else _positive(firm.prices)
    rate = np.full(days.size, firm.rate) if np.ndim(firm.rate) == 0 else np.asarray(firm.rate)
    if any(series.shape != days.shape for series in (market_cap, debt, prices, rate)):
        raise InvalidRequestError("Every Merton input needs one value for each date.")
    if (np.diff(days) <= 0).any():
        raise InvalidRequestError("Dates must be in order, oldest first, with no repeats.")

    traded = np.isfinite(prices)
    starts = np.searchsorted(days[traded], days[traded] - settings.window_days)
    reasons = np.full(days.size, "", dtype=object)
    reasons[traded] = _window_reasons(prices[traded], starts, settings)
    reasons[~np.isfinite(rate)] = "Needs a riskless interest rate for this day."
    reasons[np.isnan(debt)] = "Needs liabilities from a recent, published balance sheet."
    reasons[~traded] = "Needs a share price for this day."
    reasons[np.isnan(market_cap)] = "Needs a market capitalisation for this day."

    horizon = settings.horizon
    discounted_debt = debt * np.exp(-np.where(reasons == "", rate, np.nan) * horizon)
    solved = np.full((3, days.size), np.nan)
    solved[:, traded] = kernels.solve_history(
        np.log(prices[traded]),
        days[traded] / (DAYS_A_YEAR * horizon),
        starts,
        np.log(market_cap / discounted_debt)[traded],
        settings.method == "iterative",
    )
    cover, volatility, growth = solved
    reasons[np.isnan(cover) & (reasons == "")] = (
        "No asset value fits: check that market capitalisation and liabilities share a unit."
    )

    assets = discounted_debt * np.exp(cover)
    # With the debt held still, the path misses the part of the assets' return paid as interest.
    growth = growth + rate * horizon * (1 - market_cap / assets)
    distance = (cover - rate * horizon + growth) / volatility
    risk_neutral_distance = cover / volatility - volatility / 2
    return MertonHistory(
        assets=assets,
        asset_volatility=volatility / math.sqrt(horizon),
        asset_return=(growth + volatility**2 / 2) / horizon,
        distance=distance,
        pd=ndtr(-distance),
        risk_neutral_distance=risk_neutral_distance,
        risk_neutral_pd=ndtr(-risk_neutral_distance),
        reasons=reasons,
    )


def solve_two_equations(
    equity: float, equity_volatility: float, debt: float, rate: float, horizon: float = 1.0
) -> MertonSolution:
    """Solve E = A Φ(d1) − D exp(−rT) Φ(d2) and σ_E E = σ A Φ(d1) for A and σ."""
    if not all(0 < value < math.inf for value in (equity, equity_volatility, debt, horizon)):
        raise InvalidRequestError("Equity, its volatility, debt and horizon must be above zero.")
    discounted_debt = debt * math.exp(-rate * horizon)
    cover, volatility = kernels.two_equations(
        math.log(equity / discounted_debt), equity_volatility * math.sqrt(horizon)
    )
    if math.isnan(cover):
        raise NotEnoughDataError("No asset value fits: check that equity and debt share a unit.")
    distance = cover / volatility - volatility / 2
    return MertonSolution(
        assets=discounted_debt * math.exp(cover),
        asset_volatility=volatility / math.sqrt(horizon),
        distance=distance,
        pd=math.erfc(distance / math.sqrt(2)) / 2,
    )


def _window_reasons(prices: Floats, starts: NDArray[np.intp], settings: MertonSettings) -> NDArray:
    changes = np.cumsum(np.diff(prices, prepend=prices[:1]) != 0)
    window = f"in the {settings.window_days} days to this one"
    reasons = np.full(prices.size, "", dtype=object)
    reasons[changes - changes[starts] < MIN_PRICE_CHANGES] = (
        f"Needs a share price that changes at least {MIN_PRICE_CHANGES} times {window}."
    )
    reasons[np.arange(prices.size) - starts < settings.min_returns] = (
        f"Needs {settings.min_returns} daily equity returns {window}."
    )
    return reasons


def _day_numbers(dates: Dates) -> NDArray[np.int64]:
    return np.asarray(dates, dtype="datetime64[D]").astype(np.int64)


def _positive(amounts: ArrayLike) -> Floats:
    values = np.asarray(amounts, dtype=np.float64)
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)
