"""Simulated par yields: cut hard in the crisis, and raised again after it."""

import numpy as np
import pandas as pd

from bankrisk.demo.market import Market, story, wander
from bankrisk.quant.arrays import Floats

_TENORS = {"3M": 0.25, "6M": 0.5, "1Y": 1, "2Y": 2, "3Y": 3, "5Y": 5, "7Y": 7, "10Y": 10, "30Y": 30}
_POLICY_RATE = ((5, 0.03), (3, 0.042), (2.5, 0.04), (1.9, 0.006), (1.2, 0.006), (0, 0.028))


def par_yields(market: Market, years: Floats) -> Floats:
    """[days, tenors]"""
    noise = wander("rates", (len(market.dates), 2), 90)
    short = story(market.years_ago, _POLICY_RATE) + 0.001 * noise[:, 0]
    long = 0.044 - 0.012 * market.stress + 0.003 * noise[:, 1]
    pull = -np.expm1(-years / 3) / (years / 3)
    return long[:, None] + (short - long)[:, None] * pull


def files(market: Market) -> dict[str, pd.DataFrame]:
    percent = 100 * par_yields(market, np.array(list(_TENORS.values())))
    grid = pd.DataFrame(percent.round(3), market.dates, list(_TENORS))
    rows = grid.rename_axis(index="date", columns="tenor").stack().reset_index(name="rate_pct")
    return {"rates": rows.assign(currency="USD")}
