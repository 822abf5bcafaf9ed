"""A firm's regressors from its shares and debt, whether prices are daily or monthly.

Every firm goes through the same steps, so that a gap between banks and non-banks is not one
between two ways of measuring them. No value uses anything dated after its own day.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.merton import DAYS_A_YEAR, solve_two_equations

# A month-end value serves until the next one is overdue.
MAX_AGE_DAYS = 35
DISTANCE_YEARS = 5
_WEEKEND_DAYS = 3


@dataclass(frozen=True)
class _Window:
    days: int
    min_returns: int
    min_days: int


# A few days over a year, so that it holds twelve returns however the month-ends fall.
_YEAR = _Window(days=370, min_returns=6, min_days=175)
_MONTH = _Window(days=31, min_returns=15, min_days=15)


@dataclass(frozen=True)
class Equity:
    """Series by date, oldest first and without gaps. `prices` are adjusted for splits."""

    prices: pd.Series
    market_cap: pd.Series
    market_index: pd.Series


def as_of(series: pd.Series, dates: Dates, max_age_days: int = MAX_AGE_DAYS) -> Floats:
    """The latest value on or before each date; NaN if there is none that recent."""
    known = series.dropna()
    if known.empty:
        return np.full(len(dates), np.nan)
    days = known.index.to_numpy("datetime64[D]")
    latest = np.searchsorted(days, dates, side="right") - 1
    fresh = (latest >= 0) & (dates - days[latest] <= np.timedelta64(max_age_days, "D"))
    return np.where(fresh, known.to_numpy(float)[latest], np.nan)


def firm_regressors(
    equity: Equity, dates: Dates, liabilities: Floats, rates: Floats
) -> dict[str, Floats]:
    """The panel's firm-level columns on the dates, given that day's liabilities and 1Y rate.

    Assets A and their volatility σ solve Merton's two equations, with the past year's equity
    volatility. Assets earn the Sharpe ratio λ that the shares had in that year, as they must when
    shares are an option on them. With D the debt's present value, eq. 11 over h years becomes

        distance = ln(A/D) / (σ√h) + (λ − σ/2) √h

    `distance` has h = 5 as in the paper, and `merton_pd` is Φ(−distance) at h = 1.
    """
    from scipy.special import ndtr

    log_prices = np.log(equity.prices[equity.prices > 0])
    growth, volatility = _moments(log_prices, dates, _YEAR)
    market_cap = as_of(equity.market_cap[equity.market_cap > 0], dates)
    assets, asset_volatility = _solve(market_cap, volatility, liabilities, rates)
    sharpe_ratio = (growth + volatility**2 / 2 - rates) / np.where(
        volatility > 0, volatility, np.nan
    )
    cover = (np.log(assets / liabilities) + rates) / asset_volatility

    def distance(years: float) -> Floats:
        return cover / np.sqrt(years) + (sharpe_ratio - asset_volatility / 2) * np.sqrt(years)

    return {
        "merton_pd": 100 * ndtr(-distance(1)),
        "distance": distance(DISTANCE_YEARS),
        "leverage": 100 * liabilities / (liabilities + market_cap),
        "stock_return": 100 * growth / 12,
        "idiosyncratic_volatility": 100 * _own_volatility(log_prices, equity.market_index, dates),
    }


def _own_volatility(log_prices: pd.Series, market_index: pd.Series, dates: Dates) -> Floats:
    """Of returns less the market's: the past month's if they are daily, else the past year's."""
    traded = log_prices.index.to_numpy("datetime64[D]")
    market = as_of(market_index[market_index > 0], traded, _WEEKEND_DAYS)
    relative = (log_prices - np.log(market)).dropna()
    month, year = (_moments(relative, dates, window)[1] for window in (_MONTH, _YEAR))
    return np.where(np.isnan(month), year, month)


def _moments(log_prices: pd.Series, dates: Dates, window: _Window) -> tuple[Floats, Floats]:
    """Log return and root mean square return, both a year, over the window to each date."""
    days = log_prices.index.to_numpy("datetime64[D]").astype(np.int64)
    levels = log_prices.to_numpy(float)
    squares = np.cumsum(np.diff(levels, prepend=levels[:1]) ** 2)
    starts = np.searchsorted(days, days - window.days)
    elapsed = days - days[starts]
    enough = (np.arange(len(days)) - starts >= window.min_returns) & (elapsed >= window.min_days)
    years = np.where(enough, elapsed / DAYS_A_YEAR, np.nan)
    growth, variance = (levels - levels[starts]) / years, (squares - squares[starts]) / years
    return (
        as_of(pd.Series(growth, log_prices.index), dates),
        as_of(pd.Series(np.sqrt(variance), log_prices.index), dates),
    )


def _solve(
    market_cap: Floats, volatility: Floats, liabilities: Floats, rates: Floats
) -> tuple[Floats, Floats]:
    assets, asset_volatility = np.full((2, len(market_cap)), np.nan)
    for row in np.flatnonzero((market_cap > 0) & (volatility > 0) & (liabilities > 0)):
        with suppress(NotEnoughDataError):
            found = solve_two_equations(
                market_cap[row], volatility[row], liabilities[row], rates[row]
            )
            assets[row], asset_volatility[row] = found.assets, found.asset_volatility
    return assets, asset_volatility
