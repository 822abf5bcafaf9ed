"""The two-factor riskless model, from weekly means of smoothed zero curves."""

from dataclasses import asdict
from datetime import timedelta

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.bonds.catalogue import RISKLESS, RISKLESS_YEARS, BondSettings
from bankrisk.fitting.engine import shared_calibrations
from bankrisk.fitting.engine.contract import (
    WHOLE_HISTORY,
    Calibration,
    FitRequest,
    FitResult,
    Window,
    has_outgrown,
)
from bankrisk.quant.bonds.kalman import fit_riskless
from bankrisk.quant.bonds.par_curves import smoothed_zero_rates
from bankrisk.store.inputs import rates

_MATURITIES = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30])


def fit(request: FitRequest[BondSettings]) -> FitResult:
    shared_calibrations.require_all_banks(request.subject)
    connection, settings, standing = request.connection, request.settings, request.standing
    span = (settings.riskless_start, settings.riskless_end)
    days = rates.quoted_dates(connection, settings.currency, *span)
    if standing and not has_outgrown(standing.diagnostics["days_stored"], len(days)):
        return FitResult(WHOLE_HISTORY, [], calibration=standing)

    shared_calibrations.announce(connection, RISKLESS)
    if not days:
        raise NotEnoughDataError(
            f"No {settings.currency} rates are stored{' for the dates set' if any(span) else ''}. "
            "Import Treasury yields or a file with the columns date,currency,tenor,rate_pct."
        )
    first = settings.riskless_start or days[-1] - timedelta(days=round(365.25 * RISKLESS_YEARS))
    weekly = _weekly_yields(request, Window(first, days[-1]))
    found = fit_riskless(weekly.columns.to_numpy(float), weekly.to_numpy())
    errors = pd.DataFrame(found.errors, weekly.index, weekly.columns)
    no_change = weekly.diff().abs()
    diagnostics = {
        "first_date": max(first, days[0]),
        "weeks": len(weekly),
        "days_stored": len(days),
        "yield_noise": found.yield_noise,
        "log_likelihood": found.log_likelihood,
        "converged": found.converged,
        "at_bound": found.at_bound,
        "mean_absolute_error": np.nanmean(errors.abs()),
        "no_change_error": np.nanmean(no_change),
        "by_maturity": [
            {"years": years, "bias": column.mean(), "mean_absolute_error": column.abs().mean()}
            for years, column in errors.items()
        ],
    }
    calibration = Calibration(asdict(found.model), days[-1], diagnostics)
    return FitResult(WHOLE_HISTORY, [], calibration=calibration)


def _weekly_yields(request: FitRequest[BondSettings], window: Window) -> pd.DataFrame:
    """Zero yields [weeks, maturities], only on the days on which that maturity was quoted."""
    connection, settings = request.connection, request.settings
    maturities = _MATURITIES[settings.riskless_longest_years >= _MATURITIES]
    quotes = rates.read_curves(connection, settings.currency, window.first, window.last)
    quotes = quotes[quotes["tenor_years"].between(maturities[0], maturities[-1])]
    zeros = quotes.pivot(index="date", columns="tenor_years", values="rate")
    at_par = zeros.index.isin(quotes.loc[quotes["kind"] == "par", "date"])
    if at_par.any():
        tenors = zeros.columns.to_numpy(float)
        zeros.loc[at_par] = smoothed_zero_rates(tenors, zeros[at_par].to_numpy(float))
    zeros = zeros.set_axis(pd.DatetimeIndex(zeros.index)).reindex(columns=maturities)
    return zeros.resample("W-FRI").mean().dropna(axis=1, how="all")
