"""Simulated banks that have no CDS: a few with shares, all with call reports, and one run.

The run's bank leans on uninsured deposits and sits on unrealised losses. Its shares slide for most
of a year before its depositors leave.
"""

import numpy as np
import pandas as pd

from bankrisk.demo.market import (
    DAYS_A_YEAR,
    RUN,
    RUN_ON,
    SMALL_BANKS,
    Market,
    random_stream,
    story,
    wander,
)
from bankrisk.demo.parts.equity import market_index
from bankrisk.quant.arrays import Floats

_LISTED = 6
_UNEASE = ((RUN + 1.4, 0), (RUN + 0.6, 0.45), (RUN + 0.1, 0.85), (RUN, 1))


def files(market: Market) -> dict[str, pd.DataFrame]:
    is_run = np.array([bank == RUN_ON for bank in SMALL_BANKS])
    unease = story(market.years_ago, _UNEASE)[:, None] * is_run
    trading = ~(is_run & (market.years_ago <= RUN)[:, None])
    names = pd.DataFrame({"institution": list(SMALL_BANKS), "name": list(SMALL_BANKS.values())})
    shares = _rows(market, trading, share_price=_prices(market, unease).round(2))
    ratios = _ratios(market, unease, is_run)
    reports = _rows(market, trading, **{name: grid.round(2) for name, grid in ratios.items()})
    reports = reports[reports["date"] == reports["date"] + pd.offsets.BQuarterEnd(0)]
    reports = reports.assign(date=reports["date"] + pd.offsets.QuarterEnd(0))
    return {
        "small-banks": names.assign(
            exited_on=np.where(is_run, str(market.day(RUN)), ""), kind="bank"
        ),
        "small-bank-shares": shares[shares["institution"].isin(list(SMALL_BANKS)[:_LISTED])],
        "call-reports": reports[reports["date"] < market.dates[-1] - np.timedelta64(45, "D")],
    }


def _prices(market: Market, unease: Floats) -> Floats:
    random, index = random_stream("small banks' shares"), np.log(market_index(market))[:, None]
    count = len(SMALL_BANKS)
    shocks = random.standard_normal(unease.shape) * 0.3 * unease / np.sqrt(DAYS_A_YEAR)
    own = 0.07 * wander("small banks' swings", unease.shape, 50) + np.cumsum(shocks, axis=0)
    level = random.uniform(1.1, 1.6, count) * (index - index[0]) + own - 1.3 * unease**2
    return np.asarray(random.uniform(18, 70, count) * np.exp(level))


def _ratios(market: Market, unease: Floats, is_run: np.ndarray) -> dict[str, Floats]:
    """In percent."""
    slump = pd.Series(market.stress).ewm(span=180).mean().to_numpy()[:, None]

    def around(name: str, low: float, high: float) -> Floats:
        usual = random_stream(name).uniform(low, high, len(SMALL_BANKS))
        return np.asarray(usual * np.exp(0.06 * wander(f"{name} noise", unease.shape, 200)))

    return {
        "equity_to_assets_pct": around("capital", 8, 12) * (1 - 0.15 * slump - 0.35 * unease),
        "nonperforming_loans_pct": around("bad loans", 0.4, 1.4) * (1 + 4 * slump),
        "return_on_assets_pct": around("earnings", 0.8, 1.4) - 1.5 * slump - 0.7 * unease,
        "uninsured_deposits_to_assets_pct": np.where(
            is_run, 62 + 18 * unease, around("uninsured", 15, 40)
        ),
        "unrealised_losses_to_assets_pct": around("unrealised", 0.3, 1.5) + 7 * unease,
    }


def _rows(market: Market, trading: np.ndarray, **grids: Floats) -> pd.DataFrame:
    days, banks = np.nonzero(trading)
    keys = {"date": market.dates[days], "institution": np.array(list(SMALL_BANKS))[banks]}
    return pd.DataFrame(keys | {name: grid[days, banks] for name, grid in grids.items()})
