"""Simulated share prices, balance sheets and market series."""

import numpy as np
import pandas as pd

from bankrisk.demo.market import BANKS, DAYS_A_YEAR, RESCUE, RESCUED, Market, random_stream, wander
from bankrisk.demo.parts.rates import par_yields
from bankrisk.quant.arrays import Floats

_DAILY = DAYS_A_YEAR**-0.5
_ASSETS_M = 1e3 * np.array([1450, 620, 980, 410, 1900, 240, 760, 1150, 330, 95, 180, 130])
_FIRST_PRICES = np.array([64, 41, 52, 47, 88, 29, 112, 38, 33, 24, 27, 35])
_RESCUE_DILUTION = 1.6
# Log price falls with distance by these elasticities: above calm, and extra close to default.
_ELASTICITY, _COLLAPSE = 0.75, 0.25


def market_index(market: Market) -> Floats:
    """A broad share index by day. It falls, and grows more volatile, with stress."""
    trend = 0.06 * (market.years_ago[0] - market.years_ago) - 0.42 * market.stress
    return 3000 * np.exp(trend + _swings(_market_shocks(market)))


def share_prices(market: Market) -> Floats:
    """[days, banks] in BANKS' order, NaN while a bank is not listed.

    A price follows the bank's distance, and swings with fat-tailed shocks from the market, from
    banking and of its own. The shared ones weigh more under stress, so correlations rise.
    """
    calm = np.array([bank.calm_distance for bank in BANKS])
    exposure = np.array([bank.exposure for bank in BANKS])
    health = market.distances / calm
    banking = _fat_tailed("banking shocks", market.stress.shape) * 0.09 * _turbulence(market) ** 1.3
    shared = (_market_shocks(market) + banking)[:, None] * exposure * 1.1
    own = _fat_tailed("own shocks", health.shape) * 0.13 / health**1.1
    level = _ELASTICITY * np.log(health) - _COLLAPSE * (1 / health - 1)
    trend = 0.04 * (market.years_ago[0] - market.years_ago)[:, None]
    prices = _FIRST_PRICES * np.exp(trend + level + _swings(shared + own))
    return np.where(market.trading, prices, np.nan)


def files(market: Market) -> dict[str, pd.DataFrame]:
    growth = np.exp(0.03 * (market.years_ago[0] - market.years_ago))[:, None]
    capital_ratios = np.array([0.035 * bank.calm_distance - 0.125 for bank in BANKS])
    shares = np.tile(1.25 * capital_ratios * _ASSETS_M / _FIRST_PRICES, (len(growth), 1))
    shares[market.years_ago <= RESCUE - 0.02, BANKS.index(RESCUED)] *= _RESCUE_DILUTION
    prices = share_prices(market).round(2)
    assets = _ASSETS_M * growth * np.exp(0.015 * wander("assets", prices.shape, 250))
    # Books recognise losses late and in part.
    health = pd.DataFrame(market.distances).ewm(span=130).mean().to_numpy() / market.distances[0]
    book_equity = assets * capital_ratios * (0.4 + 0.6 * health)
    return {
        "equity": _rows(market, share_price=prices, market_cap_m=(prices * shares).round(1)),
        "balance-sheets": _quarter_ends(
            _rows(market, assets_m=assets.round(), book_equity_m=book_equity.round()), market
        ),
        "market": _market_series(market),
    }


def _market_series(market: Market) -> pd.DataFrame:
    noise = wander("market series", (len(market.dates), 4), 20)
    stress = np.maximum(market.stress, 0)
    slump = pd.Series(stress).ewm(span=180).mean().to_numpy()
    output = 100 * np.exp(0.015 * (market.years_ago[0] - market.years_ago) - 0.2 * slump)
    months = market.dates.astype("datetime64[M]")
    opens_month = np.append(False, months[1:] != months[:-1])
    series = {
        "market_index": market_index(market),
        "riskless_rate_pct": 100 * par_yields(market, np.array([0.25]))[:, 0],
        "vix": 14 * _turbulence(market) * np.exp(0.08 * noise[:, 0]),
        "ted_spread_bp": (22 + 260 * stress**2) * np.exp(0.12 * noise[:, 1]),
        "swap_spread_bp": 25 + 60 * stress + 4 * noise[:, 2],
        "industrial_production": np.where(opens_month, output + 0.3 * noise[:, 3], np.nan),
    }
    return pd.DataFrame(series).round(3).assign(date=market.dates)


def _rows(market: Market, **grids: Floats) -> pd.DataFrame:
    days, banks = np.nonzero(market.trading)
    columns = {name: grid[days, banks] for name, grid in grids.items()}
    ids = np.array([bank.id for bank in BANKS])
    return pd.DataFrame({"date": market.dates[days], "institution": ids[banks], **columns})


def _quarter_ends(rows: pd.DataFrame, market: Market) -> pd.DataFrame:
    last_days = rows[rows["date"] == rows["date"] + pd.offsets.BQuarterEnd(0)]
    dated = last_days.assign(date=last_days["date"] + pd.offsets.QuarterEnd(0))
    return dated[dated["date"] < market.dates[-1] - np.timedelta64(45, "D")]


def _turbulence(market: Market) -> Floats:
    """Volatility as a multiple of its calm level, in clusters."""
    clusters = np.exp(0.18 * wander("volatility", market.stress.shape, 25))
    return (1 + 2.2 * np.maximum(market.stress, 0)) * clusters


def _market_shocks(market: Market) -> Floats:
    return _fat_tailed("market shocks", market.stress.shape) * 0.11 * _turbulence(market)


def _fat_tailed(name: str, shape: tuple[int, ...]) -> Floats:
    """Daily Student-t shocks whose yearly variance is one."""
    return random_stream(name).standard_t(6, shape) * np.sqrt(4 / 6) * _DAILY


def _swings(shocks: Floats) -> Floats:
    """Shocks that fade over some weeks, so that chance does not rewrite the story."""
    path = shocks.copy()
    for day in range(1, len(path)):
        path[day] += 0.975 * path[day - 1]
    return path
