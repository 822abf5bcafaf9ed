"""Made-up and simulated chains for the option tests."""

from dataclasses import replace

import numpy as np

from bankrisk.quant.options import HestonJump, Listing, Quoting, flat_discount, simulate_chain

RATE = 0.04
DISCOUNT = flat_discount(RATE)
LISTING = Listing(50.0, (190, 280, 370, 540), np.linspace(15, 75, 25), RATE, dividend_yield=0.03)
EXACT = Quoting(noise=0.0, half_spread=1e-4, relative_half_spread=0.0, tick=1e-9)
COLUMNS = ("days", "strike", "is_call", "bid", "ask", "open_interest")


def noisy_chain(hazard, seed=0, volatility=0.3, listing=LISTING):
    """Heston prices with dividends and early exercise, and three cents of noise."""
    quoting = Quoting(noise=0.03, half_spread=0.05, random=np.random.default_rng(seed))
    return simulate_chain(HestonJump(hazard, volatility), listing, quoting)


def lognormal(hazard, volatility=0.3):
    return HestonJump(hazard, volatility, vol_of_vol=1e-4, correlation=0.0)


def select(chain, rows):
    return replace(chain, **{name: getattr(chain, name)[rows] for name in COLUMNS})


def split(chain, ratio):
    prices = {name: getattr(chain, name) / ratio for name in ("strike", "bid", "ask", "spot")}
    return replace(chain, open_interest=chain.open_interest * ratio, **prices)
