"""Simulated non-banks, month by month, and EDFs for them and for the banks."""

from typing import Any

import numpy as np
import pandas as pd

from bankrisk.demo.market import BANKS, Market, random_stream, wander
from bankrisk.demo.parts.cds import TENORS, spreads
from bankrisk.demo.parts.equity import market_index
from bankrisk.quant.arrays import Floats, Ints

_PLACES = ("Norwick", "Oakhallow", "Pellmoor", "Quarrendale", "Rushmarsh", "Saltenby")
_TRADES = ("Chemicals", "Energy", "Foods", "Motors")
_NAMES = {f"{p[:3]}{t[0]}".upper(): f"{p} {t}" for p in _PLACES for t in _TRADES}
# The story's losses given default, which the linear model should find.
_BANK_LGD, _NONBANK_LGD = 0.3, 0.55
_CRISIS_YEARS_AGO = (2.7, 1.5)


def settings(market: Market) -> dict[str, dict[str, Any]]:
    """Before, during and after the crisis."""
    starts = [f"{market.day(years_ago):%Y-%m}" for years_ago in _CRISIS_YEARS_AGO]
    return {"premium": {"period_starts": starts}}


def files(market: Market) -> dict[str, pd.DataFrame]:
    months = market.dates.astype("datetime64[M]")
    days = np.flatnonzero(np.append(months[1:] != months[:-1], True))
    shape, stress = (len(days), len(_NAMES)), market.stress[days, None]
    random = random_stream("non-banks")
    debt_to_equity = random.uniform(0.3, 2.2, len(_NAMES))
    beta = random.uniform(0.7, 1.5, len(_NAMES))
    index = np.log(market_index(market)[days, None])
    health = beta * (index - index[0]) + 0.22 * wander("non-bank shares", shape, 14)
    prices = random.uniform(20, 90, len(_NAMES)) * np.exp(health)
    size = random.uniform(4e3, 6e4, len(_NAMES))

    edf = 0.003 * debt_to_equity * np.exp(-1.6 * health + 0.2 * wander("non-bank EDFs", shape, 6))
    premium = (0.0035 + 0.009 * stress) * np.exp(0.12 * wander("non-bank premia", shape, 8))
    equity = _rows(
        market,
        days,
        list(_NAMES),
        share_price=prices.round(2),
        market_cap_m=(size * np.exp(health)).round(),
        liabilities_m=(size * debt_to_equity * np.exp(0.04 * wander("debt", shape, 20))).round(),
        edf_pct=(100 * edf).round(4),
    )
    equity["liabilities_m"] = equity["liabilities_m"].where(equity["date"].dt.month % 3 == 0)
    quotes = _rows(
        market, days, list(_NAMES), spread_bp=(1e4 * (_NONBANK_LGD * edf + premium)).round(2)
    )
    return {
        "non-banks": pd.DataFrame(
            {"institution": list(_NAMES), "name": list(_NAMES.values()), "kind": "nonbank"}
        ),
        "non-bank-cds": quotes.assign(tenor="5Y"),
        "non-bank-equity": equity,
        "bank-edfs": _bank_edfs(market, days),
    }


def _bank_edfs(market: Market, days: Ints) -> pd.DataFrame:
    """What is left of each bank's spread after a premium that all banks share."""
    five_year = TENORS.tolist().index(5)
    spread = np.column_stack([spreads(market, n)[days, five_year] for n in range(len(BANKS))])
    premium = 0.75 * spread.min(axis=1, keepdims=True)
    edf = (spread - premium) / _BANK_LGD * np.exp(0.06 * wander("bank EDFs", spread.shape, 4))
    percent = np.where(market.trading[days], 100 * np.minimum(edf, 0.5), np.nan)
    return _rows(market, days, [bank.id for bank in BANKS], edf_pct=percent.round(4)).dropna()


def _rows(market: Market, days: Ints, firms: list[str], **grids: Floats) -> pd.DataFrame:
    keys = {"date": market.dates[days].repeat(len(firms)), "institution": firms * len(days)}
    return pd.DataFrame(keys | {name: grid.ravel() for name, grid in grids.items()})
