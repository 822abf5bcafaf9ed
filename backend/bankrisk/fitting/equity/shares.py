"""A share's drawdown and volatility, each day from the year of prices that ends on it."""

from datetime import timedelta

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, FitRequest, FitResult, Window
from bankrisk.fitting.engine.specs import Settings
from bankrisk.fitting.equity.catalogue import FROZEN_AFTER_DAYS
from bankrisk.fitting.inputs.share_prices import read_prices
from bankrisk.quant.ranking.shares import HIGH_DAYS, share_signals
from bankrisk.quant.systemic.signals import days_unchanged
from bankrisk.store.results.estimate_writes import Estimates

# The year of the high, and the days around it that tell a split from a crash.
_MEMORY = timedelta(HIGH_DAYS + 200)
# More would differ with the first day read, and make a new vintage of an unchanged day.
_DECIMALS = 8


def fit(request: FitRequest[Settings]) -> FitResult:
    first, last, bank = request.changed.first, request.changed.last, request.subject
    window = Window(first, last and last + _MEMORY)
    prices = read_prices(request.connection, [bank], first and first - _MEMORY, window.last)[bank]
    if prices.empty and window == WHOLE_HISTORY:
        raise NotEnoughDataError(
            "No share price is stored. Import a file with the columns date,institution,share_price."
        )
    if prices.empty:
        return FitResult(window, [])
    dates = prices.index.to_numpy("datetime64[D]")
    signals = share_signals(dates, prices.to_numpy(float))
    if window == WHOLE_HISTORY and np.isnan([signals.drawdown, signals.volatility]).all():
        raise NotEnoughDataError("It needs two months of daily share prices, or six of monthly.")
    frozen = days_unchanged(dates, prices.to_numpy(float)[:, None])[:, 0] > FROZEN_AFTER_DAYS
    flags = {"assumed_split": signals.assumed_split, "frozen_price": frozen}
    values = {"drawdown": signals.drawdown, "share_volatility": signals.volatility}
    return FitResult(
        window,
        [Estimates(name, dates, v.round(_DECIMALS) + 0, flags=flags) for name, v in values.items()],
    )
