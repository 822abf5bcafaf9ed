"""The discount curve of each day, from stored rates or, failing that, a stated flat rate."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import sqlalchemy as sa

from bankrisk.fitting.engine.contract import Window
from bankrisk.fitting.engine.specs import Reach
from bankrisk.quant.arrays import Bools, Dates
from bankrisk.quant.discount import DiscountCurves
from bankrisk.store.inputs import rates

# Long enough for month-end rates to serve the whole of the next month.
RATES_LAST = timedelta(days=35)
RATES_REACH = Reach("rates", lasts=RATES_LAST)
_FRESH_DAYS = 7
_BUILDERS = {"par": DiscountCurves.from_par_yields, "zero": DiscountCurves.from_zero_rates}


@dataclass(frozen=True)
class Discounting:
    """A curve per date, and the masks of the flags `assumed_rate` and `stale_rates`."""

    curves: DiscountCurves
    flags: dict[str, Bools]


def discounting(
    connection: sa.Connection, currency: str, dates: Dates, assumed_rate: float
) -> Discounting:
    """Each date takes the latest stored curve that is not after it, nor older than RATES_LAST."""
    dates = dates.astype("datetime64[D]")
    window = Window(dates.min().item() - RATES_LAST, dates.max().item())
    curve_dates, stored = stored_curves(connection, currency, window)
    # The flat curve goes last, where the index −1 of a date with no curve finds it.
    flat = -assumed_rate * stored.times
    choices = DiscountCurves(stored.times, np.vstack([stored.log_discounts, flat]))
    latest = np.searchsorted(curve_dates, dates, side="right") - 1
    age = (dates - np.append(curve_dates, dates[0])[latest]).astype(int)
    assumed = (latest < 0) | (age > RATES_LAST.days)
    return Discounting(
        choices.take(np.where(assumed, -1, latest)),
        {"assumed_rate": assumed, "stale_rates": ~assumed & (age > _FRESH_DAYS)},
    )


def stored_curves(
    connection: sa.Connection, currency: str, window: Window
) -> tuple[Dates, DiscountCurves]:
    """The dates that have a usable curve, ascending, and those curves."""
    quotes = rates.read_curves(connection, currency, window.first, window.last)
    if quotes.empty:
        return np.array([], "datetime64[D]"), DiscountCurves.flat(np.array([]))
    quoted_on = quotes["date"].to_numpy("datetime64[D]")
    dates, first_quotes, days = np.unique(quoted_on, return_index=True, return_inverse=True)
    times, columns = np.unique(quotes["tenor_years"].to_numpy(float), return_inverse=True)
    grid = np.full((len(dates), len(times)), np.nan)
    grid[days, columns] = quotes["rate"].to_numpy(float)
    kinds, log_discounts = quotes["kind"].to_numpy()[first_quotes], np.empty(grid.shape)
    for kind, build in _BUILDERS.items():
        if (rows := kinds == kind).any():
            log_discounts[rows] = build(times, grid[rows]).log_discounts
    usable = np.isfinite(log_discounts).all(axis=1)
    return dates[usable], DiscountCurves(times, log_discounts[usable])
