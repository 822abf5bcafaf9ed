"""Merton's distance to default: each day from the year of equity values that ends on it."""

from dataclasses import fields, replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, FitRequest, FitResult, Window
from bankrisk.fitting.equity import catalogue
from bankrisk.fitting.inputs.discounting import RATES_LAST, discounting
from bankrisk.fitting.inputs.share_prices import read_prices
from bankrisk.quant import merton
from bankrisk.quant.arrays import Bools, Dates, Floats
from bankrisk.store.inputs.observations import MARKET, read_series
from bankrisk.store.results.estimate_writes import DayNote, Estimates

_Request = FitRequest[catalogue.MertonModelSettings]
_ONE_YEAR = np.ones(1)


def fit(request: _Request) -> FitResult:
    settings = merton.MertonSettings(request.settings.method)
    # A price stays in the window for a year, and a balance sheet stays in use for longer.
    first, last = request.changed.first, request.changed.last
    window = Window(first, last and last + timedelta(merton.MAX_BALANCE_SHEET_AGE_DAYS))
    read = Window(first and first - timedelta(settings.window_days), window.last)
    caps = _series(request, "market_cap", read)
    if caps.empty and window == WHOLE_HISTORY:
        raise NotEnoughDataError(
            "No market capitalisation is stored. Import a file with the columns "
            "date,institution,share_price,market_cap_m, and balance sheets."
        )
    if caps[first and pd.Timestamp(first) :].empty:
        return FitResult(window, [])
    prices = read_prices(request.connection, [request.subject], read.first, read.last)
    equity = pd.DataFrame({"cap": caps, "price": prices[request.subject]})
    dates = equity.index.to_numpy("datetime64[D]")
    wanted = equity["cap"].notna().to_numpy() & (dates >= np.datetime64(first or date.min))
    liabilities, old_balance_sheet = _liabilities(request, dates)
    rates, rate_flags = request.once(dates.tobytes(), lambda: _rates(request, dates))
    firm = merton.FirmHistory(
        dates,
        equity["cap"].to_numpy(),
        np.where(wanted, liabilities, np.nan),
        rates,
        equity["price"].to_numpy(),
    )
    history, without_prices = _solve(firm, settings)
    missing = wanted & (history.reasons != "")
    if window == WHOLE_HISTORY and missing[wanted].all():
        raise NotEnoughDataError(
            f"No estimate. On {dates[wanted][-1]}: {history.reasons[wanted][-1]}"
        )

    cover = firm.market_cap / liabilities
    flags = rate_flags | {
        "implausible_leverage": (cover < catalogue.THINNEST_EQUITY)
        | (cover > catalogue.THICKEST_EQUITY),
        "old_balance_sheet": old_balance_sheet,
        "returns_from_market_cap": without_prices,
    }
    estimates = [
        Estimates("merton_distance", dates, history.distance, flags=flags),
        Estimates("merton_pd", dates, history.pd[:, None], _ONE_YEAR, flags),
        Estimates(
            "merton_risk_neutral_distance", dates, history.risk_neutral_distance, flags=flags
        ),
    ]
    notes = map(DayNote, dates[missing].tolist(), history.reasons[missing])
    return FitResult(window, estimates, list(notes))


def _series(request: _Request, name: str, window: Window = WHOLE_HISTORY) -> pd.Series:
    subject = request.subject
    return read_series(request.connection, name, [subject], window.first, window.last)[subject]


def _liabilities(request: _Request, dates: Dates) -> tuple[Floats, Bools]:
    """As published by each date, and whether that balance sheet is old."""
    reported = _series(request, "liabilities")
    if reported.empty:
        raise NotEnoughDataError(
            "No balance sheet is stored. Import a file with the columns date,institution and "
            "either liabilities_m or both assets_m and book_equity_m."
        )
    ends = reported.index.to_numpy("datetime64[D]")
    lag = request.settings.publication_lag_days
    in_use = ends[np.searchsorted(ends + lag, dates, side="right") - 1]
    is_old = (dates - in_use).astype(int) > catalogue.OLD_BALANCE_SHEET_DAYS
    return merton.published_liabilities(dates, ends, reported, lag), is_old


def _rates(request: _Request, dates: Dates) -> tuple[Floats, dict[str, Bools]]:
    """The riskless_rate series, or else the one-year rate of the stored curves."""
    span = (dates[0].item() - RATES_LAST, dates[-1].item())
    series = read_series(request.connection, "riskless_rate", [MARKET], *span)[MARKET]
    rates = series.reindex(dates, method="ffill", tolerance=RATES_LAST).to_numpy(float)
    lacking = np.isnan(rates)
    if not lacking.any():
        return rates, {}
    settings = request.settings
    stored = discounting(request.connection, settings.rate_currency, dates, settings.assumed_rate)
    flags = {name: mask & lacking for name, mask in stored.flags.items()}
    return np.where(lacking, stored.curves.zero_rates(_ONE_YEAR)[:, 0], rates), flags


def _solve(
    firm: merton.FirmHistory, settings: merton.MertonSettings
) -> tuple[merton.MertonHistory, Bools]:
    """From share prices where they suffice; the mask marks the days that do without."""
    priced = merton.merton_history(firm, settings)
    unsolved = (priced.reasons != "") & np.isfinite(firm.liabilities)
    rest = replace(firm, prices=None, liabilities=np.where(unsolved, firm.liabilities, np.nan))
    unpriced = merton.merton_history(rest, settings)
    # A day with a price and no answer either way keeps the reason that speaks of prices.
    swapped = unsolved & ((unpriced.reasons == "") | np.isnan(np.asarray(firm.prices)))
    columns = {
        field.name: np.where(swapped, getattr(unpriced, field.name), getattr(priced, field.name))
        for field in fields(priced)
    }
    return merton.MertonHistory(**columns), swapped
