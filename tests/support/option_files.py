"""Simulated option chains in the plain layout and in Yahoo's."""

import json

import numpy as np
import pandas as pd

from bankrisk.quant.options import Listing
from tests.quant.options.chains import RATE, noisy_chain


def plain_chain(date, hazard, institution="ALPHA", seed=0, days=(190, 280, 370)):
    listing = Listing(50.0, days, np.linspace(15, 75, 25), RATE, dividend_yield=0.03)
    chain = noisy_chain(hazard, seed, listing=listing)
    quotes = {
        "date": pd.Timestamp(date),
        "institution": institution,
        "expiry": pd.Timestamp(date) + pd.to_timedelta(chain.days, "D"),
        "strike": chain.strike,
        "right": np.where(chain.is_call, "call", "put"),
        "bid": chain.bid.round(2),
        "ask": chain.ask.round(2),
        "open_interest": chain.open_interest,
        "spot": chain.spot,
    }
    return pd.DataFrame(quotes)


def yahoo_chain(plain, updated, root="ALPHA"):
    quotes = [
        {
            "symbol": f"{root}{row.expiry:%y%m%d}{row.right[0].upper()}{row.strike * 1000:08.0f}",
            "expiration": f"{row.expiry:%Y-%m-%d}",
            "side": row.right,
            "strike": row.strike,
            "bid": row.bid,
            "ask": row.ask,
            "volume": None,
            "openInterest": row.open_interest,
        }
        for row in plain.itertuples()
    ]
    chain = {"symbol": "ALPHA", "updated": updated, "underlyingPrice": 50.0, "quotes": quotes}
    return json.dumps(chain)
