"""The one-year PD of the jump-to-default model, under a standing Hull-White rate model."""

import math
from dataclasses import asdict, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import (
    WHOLE_HISTORY,
    Calibration,
    FitRequest,
    FitResult,
    Window,
    has_outgrown,
)
from bankrisk.fitting.inputs.discounting import stored_curves
from bankrisk.fitting.inputs.share_prices import read_prices
from bankrisk.fitting.options import daily_chains
from bankrisk.fitting.options.catalogue import JumpSettings
from bankrisk.fitting.options.daily_chains import ChainDay, DayResult
from bankrisk.quant import options
from bankrisk.quant.options import HullWhite, JumpFit
from bankrisk.quant.options.hull_white import LEAST_CHANGES
from bankrisk.quant.options.jump_surface import LONGEST_DAYS, MOST_HAZARD, SHORTEST_DAYS
from bankrisk.store.results.estimate_writes import DayNote

_RATE_HISTORY = timedelta(days=365)
_RATE_TENORS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10])
# Room for 21 trading days and their holidays, but not for 21 weekly prices.
_VOLATILITY_SPAN = timedelta(days=35)


def fit(request: FitRequest[JumpSettings]) -> FitResult:
    calibration = _rate_model(request, daily_chains.last_quoted(request))
    settings, window = request.settings, request.changed
    if calibration is not request.standing:
        window = WHOLE_HISTORY
    elif settings.scheme == "paper" or settings.volatility == "historical":
        window = Window(window.first)  # Under these a day depends on the days before it.
    rates = HullWhite(**calibration.parameters)
    # β at a limit stays on the fit's record alone: it hardly moves a PD, so it is no doubt on one.
    rates = replace(rates, flags=tuple(set(rates.flags) & set(options.FIXED_RATES.flags)))
    prices = _share_prices(request, WHOLE_HISTORY) if settings.volatility == "historical" else None
    previous = _hazard_before(request, window.first) if settings.scheme == "paper" else None

    results = []
    for day in daily_chains.chain_days(request, window, (SHORTEST_DAYS, LONGEST_DAYS)):
        try:
            volatility = None if prices is None else _historical_volatility(prices, day.date)
            if previous is None:
                found = options.fit_jump_to_default(day.chain, rates, volatility)
            else:
                found = options.alternating_step(day.chain, previous, rates, volatility)
        except NotEnoughDataError as missing:
            results.append(DayResult(DayNote(day.date, str(missing), day.details())))
            continue
        previous = found.hazard if settings.scheme == "paper" else None
        results.append(_day_result(day, found))
    return replace(daily_chains.fit_result(window, results), calibration=calibration)


def _day_result(day: ChainDay, found: JumpFit) -> DayResult:
    details = day.details() | daily_chains.repricing_details(found.quotes)
    details |= {name: getattr(found, name) for name in ("volatility", "coefficients", "misfit")}
    low, high = found.pd_interval
    values = {"option_pd": found.pd, "option_pd_low": low, "option_pd_high": high}
    flags = dict.fromkeys(values, found.flags + day.flags)
    flags["option_pd_bound"] = found.bound_flags + day.flags
    note = DayNote(day.date, details=details)
    return DayResult(note, {**values, "option_pd_bound": found.pd_bound}, flags)


def _rate_model(request: FitRequest[JumpSettings], last: date) -> Calibration:
    """From the year of curves up to the last chain. It stands until far more are stored."""
    year = Window(last - _RATE_HISTORY, last)
    currency = daily_chains.used_snapshots(request, Window(last, last))["currency"].iloc[0]
    dates, curves = stored_curves(request.connection, currency, year)
    if standing := request.standing:
        used = standing.diagnostics["curves"]
        if len(dates) <= LEAST_CHANGES or not has_outgrown(used, len(dates)):
            return standing
    if len(dates) <= LEAST_CHANGES:
        return Calibration(asdict(options.FIXED_RATES), last, {"curves": 0})
    zero_rates = curves.zero_rates(_RATE_TENORS)
    rates = options.calibrate_hull_white(dates, _RATE_TENORS, zero_rates)
    short_rates = pd.Series(zero_rates[:, 0], dates)
    both = pd.concat([short_rates, _share_prices(request, year)], axis=1, join="inner")
    rates = options.with_share_correlation(rates, *both.to_numpy(float).T)
    return Calibration(asdict(rates), last, {"curves": len(dates), "currency": currency})


def _share_prices(request: FitRequest[JumpSettings], window: Window) -> pd.Series:
    """The imported price history, or else the prices that came with the chains. Never a blend:
    a history is usually adjusted for splits and dividends, and a chain's price never is."""
    bank = request.subject
    history = read_prices(request.connection, [bank], window.first, window.last)[bank]
    if len(history):
        return history
    return daily_chains.used_snapshots(request, window).set_index("date")["spot"].dropna()


def _historical_volatility(prices: pd.Series, day: date) -> float:
    recent = prices.loc[pd.Timestamp(day - _VOLATILITY_SPAN) : pd.Timestamp(day)]
    return options.historical_volatility(recent.to_numpy(float))


def _hazard_before(request: FitRequest[JumpSettings], first: date | None) -> float | None:
    if first is None:
        return None
    before = Window(last=first - timedelta(days=1))
    earlier = daily_chains.stored(request.connection, "option_pd", request.subject, before)["value"]
    return min(-math.log1p(-earlier.iloc[-1]), MOST_HAZARD) if len(earlier) else None
