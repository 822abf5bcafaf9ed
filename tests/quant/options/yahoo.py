"""Just enough of a reader to put the real Yahoo chains through the mathematics."""

import json
from datetime import date

import numpy as np

from bankrisk.quant.options.chain import RawChain


def read_chain(path):
    chain = json.loads(path.read_text())
    today = date.fromisoformat(chain["updated"][:10])
    quotes = chain["quotes"]

    def column(name):
        return np.array([quote[name] for quote in quotes], dtype=float)

    return RawChain(
        days=[(date.fromisoformat(quote["expiration"]) - today).days for quote in quotes],
        strike=column("strike"),
        is_call=[quote["side"] == "call" for quote in quotes],
        bid=column("bid"),
        ask=column("ask"),
        open_interest=column("openInterest"),
        spot=chain["underlyingPrice"],
    )
