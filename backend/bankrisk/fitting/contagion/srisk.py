"""SRISK of one institution, from a beta model that stands between calibrations."""

from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
import sqlalchemy as sa

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.contagion.catalogue import SriskSettings
from bankrisk.fitting.engine.contract import (
    WHOLE_HISTORY,
    Calibration,
    FitRequest,
    FitResult,
    Window,
    has_outgrown,
)
from bankrisk.fitting.inputs.share_prices import read_prices
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.quant.merton import published_liabilities
from bankrisk.quant.systemic import srisk
from bankrisk.quant.systemic.garch import Dcc, Garch
from bankrisk.store.inputs.observations import MARKET, read_series
from bankrisk.store.results.estimate_writes import DayNote, Estimates

# At this beta a 40% crash already takes 99% of the equity.
EXTREME_BETA = 9.0
_NO_CAPITAL = (
    "SRISK needs the day's market capitalisation and a recent balance sheet. Import a file with "
    "market_cap_m, and one with liabilities_m."
)


def fit(request: FitRequest[SriskSettings]) -> FitResult:
    connection, bank, settings = request.connection, request.subject, request.settings
    shares = read_prices(connection, [bank])[bank]
    if shares.empty:
        raise NotEnoughDataError(
            "No share price is stored. Import a file with the columns "
            "date,institution,share_price,market_cap_m, with balance sheets and a market index."
        )
    dates, prices = shares.index.to_numpy("datetime64[D]"), shares.to_numpy(float)
    index = request.once("market", lambda: read_series(connection, "market_index")[MARKET])
    market = index.reindex(shares.index).to_numpy(float)
    shared = int(np.isfinite(market).sum())
    if not shared:
        raise NotEnoughDataError(
            "No stock market index is stored for these dates. Import the series market_index."
        )
    calibration, window = request.standing, Window(request.changed.first)
    if calibration is None or has_outgrown(calibration.diagnostics["dates"], shared):
        parameters = asdict(srisk.calibrate_beta(dates, prices, market))
        calibration = Calibration(parameters, dates[-1].item(), {"dates": shared})
        window = WHOLE_HISTORY

    model = _beta_model(calibration)
    beta = srisk.dynamic_beta(model, dates, prices, market)
    # From the last beta before the window, which tells whether a spell without SRISK begins in it.
    before = np.flatnonzero(np.isfinite(beta) & ~window.holds(dates))
    start = before.max(initial=0)
    dates, beta = dates[start:], beta[start:]
    (caps,), (liabilities,) = capital(connection, [bank], dates, settings.publication_lag_days)
    stress = srisk.Stress(settings.market_fall, settings.capital_ratio)
    shortfall = srisk.srisk(beta, caps, liabilities, stress)
    flags = {"doubtful_beta": (np.abs(beta) > EXTREME_BETA) | (not model.converged)}
    estimates = [
        Estimates("market_beta", dates, beta, flags=flags),
        Estimates("srisk", dates, shortfall, flags=flags),
    ]
    # One note for each spell without SRISK, rather than one a day.
    known = np.isfinite(beta)
    spells = np.diff(np.isnan(shortfall[known]).astype(int), prepend=0) > 0
    notes = [DayNote(day, _NO_CAPITAL) for day in dates[known][spells].tolist()]
    return FitResult(window, estimates, notes, calibration)


def capital(
    connection: sa.Connection, banks: Sequence[str], dates: Dates, lag_days: int
) -> tuple[Floats, Floats]:
    """Market capitalisation on each date, and the liabilities published by then: [banks, dates]."""
    span = (dates[0].item(), dates[-1].item())
    caps = read_series(connection, "market_cap", banks, *span).reindex(dates).to_numpy(float).T
    reported = read_series(connection, "liabilities", banks)
    ends, owed = reported.index.to_numpy("datetime64[D]"), np.full(caps.shape, np.nan)
    for place, own in enumerate(reported.to_numpy(float).T):
        if (known := np.isfinite(own)).any():
            owed[place] = published_liabilities(dates, ends[known], own[known], lag_days)
    return caps, owed


def _beta_model(calibration: Calibration) -> srisk.BetaModel:
    stored = calibration.parameters
    bank, market = Garch(**stored["bank"]), Garch(**stored["market"])
    return srisk.BetaModel(bank, market, Dcc(**stored["correlation"]), stored["days"])
