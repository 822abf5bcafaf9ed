"""Simulated option chains: Heston's volatility with a jump to default, which no fit assumes."""

from operator import attrgetter

import numpy as np
import pandas as pd

from bankrisk.demo.market import (
    BANKS,
    FAILED,
    RESCUE,
    RESCUED,
    WORSENING,
    Market,
    random_stream,
    story,
    wander,
)
from bankrisk.demo.parts import cds, equity
from bankrisk.demo.parts.rates import par_yields
from bankrisk.quant.arrays import Floats, Ints
from bankrisk.quant.options import HestonJump, Listing, Quoting, simulate_chain

_LISTED = (FAILED.id, RESCUED.id, WORSENING.id, "ALDM", "CALV", "ELMG", "GLEH")
_MONEYNESS = np.array([0.3, 0.4, 0.5, 0.65, 0.8, 0.9, 1.0, 1.1, 1.25, 1.5])
# Only near the money are both rights listed: the forward needs them, and cleaning drops the rest.
_IS_LISTED = np.concatenate([_MONEYNESS >= 0.9, _MONEYNESS <= 1.0])
_COLUMNS = attrgetter("days", "strike", "is_call", "bid", "ask", "open_interest")
_DIVIDEND_YIELD = 0.02
_WEEK, _CYCLE_DAYS, _SHORTEST_DAYS = 5, 91, 130
_LGD = 0.6
# After the rescue the bank sinks again. Its creditors count on a second one, so its CDS stay calm.
_RESCUED_HAZARD = ((RESCUE, 0.13), (1.7, 0.06), (1.3, 0.02), (1.1, 0.014), (0.5, 0.04), (0, 0.085))


def hazards(market: Market, column: int) -> Floats:
    """One bank's true hazard rate by day: that of its one-year CDS, until it is rescued."""
    of_cds = cds.spreads(market, column)[:, 0] / _LGD
    if BANKS[column] != RESCUED:
        return of_cds
    own = story(market.years_ago, _RESCUED_HAZARD) * np.exp(0.05 * wander("pd", of_cds.shape, 20))
    return np.where(market.years_ago < RESCUE, np.maximum(own, of_cds), of_cds)


def files(market: Market) -> dict[str, pd.DataFrame]:
    prices = equity.share_prices(market).round(2)
    listed = (column for column, bank in enumerate(BANKS) if bank.id in _LISTED)
    return {"options": pd.concat(_chains(market, column, prices[:, column]) for column in listed)}


def _chains(market: Market, column: int, prices: Floats) -> pd.DataFrame:
    bank, hazard = BANKS[column], hazards(market, column)
    volatility = 0.2 * (bank.calm_distance / market.distances[:, column]) ** 0.8
    rates = par_yields(market, np.ones(1))[:, 0]
    random = random_stream(f"options {bank.id}")
    chains = []
    for row in _quoted_rows(market, column):
        spot = float(prices[row])
        tick = 0.01 if spot > 10 else 0.001
        strikes = np.round(spot * _MONEYNESS / (50 * tick)) * 50 * tick
        days = _days_to_expiry(market, row, column)
        chain = simulate_chain(
            HestonJump(hazard[row], volatility[row], vol_of_vol=0.25, correlation=-0.4),
            Listing(spot, days.tolist(), strikes, rates[row], _DIVIDEND_YIELD),
            Quoting(0.2 * tick, 0.5 * tick, relative_half_spread=0.015, tick=tick, random=random),
        )
        grid = np.column_stack([np.full(len(chain.days), row), *_COLUMNS(chain)])
        chains.append(grid[np.tile(_IS_LISTED, len(days))])
    row, term, strike, is_call, bid, ask, open_interest = np.concatenate(chains).round(3).T
    dates = market.dates[row.astype(int)]
    quotes = {
        "date": dates,
        "institution": bank.id,
        "expiry": dates + term.astype(int),
        "strike": strike,
        "right": np.where(is_call, "call", "put"),
        "bid": bid,
        "ask": ask,
        "open_interest": open_interest,
        "spot": prices[row.astype(int)],
    }
    return pd.DataFrame(quotes)


def _quoted_rows(market: Market, column: int) -> Ints:
    """Weekly for the rescued bank and in the last quarter, else fortnightly, for a quick start."""
    back = np.arange(len(market.dates))[::-1]
    weekly = (market.years_ago < 0.25) | (BANKS[column] == RESCUED)
    due = back % np.where(weekly, _WEEK, 2 * _WEEK) == 0
    return np.flatnonzero(due & market.trading[:, column])


def _days_to_expiry(market: Market, row: int, column: int) -> Ints:
    """Quarterly expiries, with the banks spread over three cycles as the exchanges spread them."""
    # Counted from today, so that the story is the same on any day.
    days_ago = int((market.dates[-1] - market.dates[row]).astype(int))
    nearest = _SHORTEST_DAYS + (days_ago + 20 + 30 * (column % 3)) % _CYCLE_DAYS
    return nearest + _CYCLE_DAYS * np.array([0, 1, 3])
