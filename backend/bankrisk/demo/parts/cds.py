"""Simulated CDS curves, with the blemishes of real ones."""

import numpy as np
import pandas as pd

from bankrisk.demo.market import BANKS, FAILED, RESCUED, WORSENING, Market, wander
from bankrisk.quant.arrays import Floats
from bankrisk.quant.curve_models import model_rates

TENORS = np.array([1, 2, 3, 5, 7, 10])
_RECOVERIES = {"senior": 0.4, "senior_non_preferred": 0.3, "subordinated": 0.2}
_JUNIOR_TIERS = {
    FAILED: ["subordinated"],
    RESCUED: ["senior_non_preferred", "subordinated"],
    WORSENING: ["senior_non_preferred", "subordinated"],
}
_FIVE_YEAR_ONLY = "LARK"
_FROZEN, _FROZEN_DAYS = "IRVL", 8
_QUARTERS = np.arange(1, 41) / 4
# Defaults that come without warning; no fitted model has this term.
_SURPRISE_HAZARD = 0.0015


def spreads(market: Market, column: int, tier: str = "senior") -> Floats:
    """One bank's par spreads [days, TENORS], as decimals."""
    bank = BANKS[column]
    parameters = {"drift": -0.04, "lag": 2.0 + 0.1 * column}
    rates = model_rates("df", parameters, market.distances[:, column], _QUARTERS)
    survival = np.exp(-(rates + _SURPRISE_HAZARD * (1 + 3 * market.stress[:, None])) * _QUARTERS)
    discount = np.exp(-0.03 * _QUARTERS)
    protection = np.cumsum(-np.diff(survival, prepend=1.0) * discount, axis=1)
    annuity = np.cumsum(survival * discount / 4, axis=1)
    fair = (1 - _RECOVERIES[tier]) * (protection / annuity)[:, TENORS * 4 - 1]
    tilt = 0.04 * wander(f"tilt {bank.id}", (len(fair), 1), 40) * np.log(5 / TENORS)
    return fair * np.exp(tilt + 0.008 * wander(f"quotes {bank.id} {tier}", fair.shape, 3))


def files(market: Market) -> dict[str, pd.DataFrame]:
    frames = []
    for column, bank in enumerate(BANKS):
        for tier in ["senior", *_JUNIOR_TIERS.get(bank, [])]:
            basis_points = (1e4 * spreads(market, column, tier)).round(2)
            if bank.id == _FROZEN:
                basis_points[-_FROZEN_DAYS:] = basis_points[-_FROZEN_DAYS]
            grid = pd.DataFrame(basis_points, market.dates, [f"{years}Y" for years in TENORS])
            grid = grid.loc[
                market.trading[:, column], ["5Y"] if bank.id == _FIVE_YEAR_ONLY else grid.columns
            ]
            rows = grid.rename_axis(index="date", columns="tenor").stack()
            frames.append(rows.reset_index(name="spread_bp").assign(institution=bank.id, tier=tier))
    return {"cds": pd.concat(frames)}
