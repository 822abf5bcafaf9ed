"""Firm-quarters drawn from the spread model itself, so that the true curve is known."""

from dataclasses import dataclass, replace

import numpy as np

from bankrisk.quant.arrays import Floats
from bankrisk.quant.bonds.cash_flows import Purchases
from bankrisk.quant.bonds.spread_model import SpreadModel
from bankrisk.quant.bonds.trades import Trades
from bankrisk.quant.discount import DiscountCurves

RISKLESS_RATE = 0.04
_FIRST_DAY = np.datetime64("2021-01-04")


@dataclass(frozen=True)
class Dealing:
    """How a firm's bonds trade. The paper's firm-quarters average five bonds and 14 trades."""

    maturities: tuple[float, ...] = (1.5, 3, 5, 8, 12)
    trades: int = 14
    days: int = 86
    yield_noise: float = 0.0005
    bond_effect: float = 0.0  # how rich or cheap, in yield, a bond stays all quarter


@dataclass(frozen=True)
class SimulatedQuarter:
    trades: Trades
    purchases: Purchases
    last_short_spread: float


def simulate_quarter(
    model: SpreadModel, first_spread: float, dealing: Dealing, random: np.random.Generator
) -> SimulatedQuarter:
    count = dealing.trades
    dates = _FIRST_DAY + np.sort(random.integers(dealing.days, size=count))
    lives = random.permutation(np.resize(dealing.maturities, count))
    purchases = Purchases(
        settlements=dates,
        issues=np.full(count, _FIRST_DAY - 3650),
        maturities=_FIRST_DAY + (365 * lives).astype(int),
        coupons=np.full(count, 0.06),
        frequencies=np.full(count, 2),
        actual_days=np.zeros(count, bool),
    )
    curves = DiscountCurves.flat(np.full(count, RISKLESS_RATE))
    trades = Trades.from_quotes(dates, purchases, curves, np.full(count, 100.0), np.zeros(count))
    path = _path(model, first_spread, trades.times, random)
    trades = trades.repriced(model.spreads(path[trades.owners], trades.years))
    errors = random.normal(0, dealing.yield_noise * np.hypot(trades.flat_spreads[1], 1))
    if dealing.bond_effect:
        effects = random.normal(0, dealing.bond_effect, len(dealing.maturities))
        errors += effects[trades.bonds] * np.hypot(trades.flat_spreads[1], 1)
    noisy = replace(trades, prices=trades.prices * np.exp(errors))
    return SimulatedQuarter(noisy, purchases, float(path[-1]))


def _path(model: SpreadModel, first: float, times: Floats, random: np.random.Generator) -> Floats:
    path, speed = [first], model.physical_reversion
    for step in np.diff(times):
        deviation = model.volatility * np.sqrt(-np.expm1(-2 * speed * step) / (2 * speed))
        path.append(float(random.normal(model.expected_path(path[-1], step), deviation)))
    return np.array(path)
