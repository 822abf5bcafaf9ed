"""A spread curve for each quarter and rank in which enough of an institution's bonds traded."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.bonds import pool, screens
from bankrisk.fitting.bonds.catalogue import BOND_POOL, BondSettings
from bankrisk.fitting.engine import shared_calibrations
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, FitRequest, FitResult, Window
from bankrisk.quant.bonds.curve_fit import HORIZONS, CurveFit, fit_curve
from bankrisk.quant.bonds.trades import Trades
from bankrisk.quant.rounding import tidy
from bankrisk.quant.slopes import forwards
from bankrisk.store.inputs import bonds
from bankrisk.store.results.estimate_writes import DayNote, Estimates

_POOR_ERROR, _POOR_SHARE = 0.0025, 0.15
_MOSTLY_POOLED = 0.5
# A bond with three years and a week to run speaks for three years.
_NEARLY = 1.05
_NO_FIT = "No curve fits this quarter's trades. Check their prices and the bonds' terms."


def fit(request: FitRequest[BondSettings]) -> FitResult:
    connection, settings = request.connection, request.settings
    if not bonds.has_terms(connection, request.subject):
        raise NotEnoughDataError(f"None of its bonds is stored. {pool.NO_BONDS}")
    # Terms and ratings hold from their date on, so the window stays open at its end.
    first = request.changed.first
    window = Window(first and pd.Period(first, "Q").start_time.date())
    stored = bonds.read_trades(connection, request.subject, window.first)
    if stored.empty and window == WHOLE_HISTORY:
        raise NotEnoughDataError(
            "Its bonds' terms are stored, but no trades in them. Import TRACE trades, yields by "
            "ISIN or a file with the columns date,bond,price."
        )
    screened = screens.screen(connection, stored, settings)
    pool_fit_id, pooled = shared_calibrations.in_force(connection, BOND_POOL)
    riskless, prior = pool.unpack(pooled)

    estimates, notes = [], []
    for rows in screened.quarters():
        tier, used = rows["tier"].iloc[0], screens.usable(rows)
        day = (used if len(used) else rows)["date"].max().date()
        details = {"trades": len(rows), "removed": screens.counts(rows)}
        if used.empty:
            notes.append(DayNote(day, screens.explain(rows, settings), details, tier))
            continue
        trades = screened.trades(used)
        curve = fit_curve(trades, riskless, prior)
        if np.isfinite([curve.spreads, curve.standard_errors]).all():
            estimates.append(_estimates(curve, trades, used))
            notes.append(DayNote(day, None, details | _details(curve, trades, used), tier))
        else:
            notes.append(DayNote(day, _NO_FIT, details, tier))
    if not estimates and window == WHOLE_HISTORY:
        unfitted = len(screens.usable(screened.rows))
        raise NotEnoughDataError(_NO_FIT if unfitted else screens.explain(screened.rows, settings))
    return FitResult(window, estimates, notes, diagnostics={"pool_fit_id": pool_fit_id})


def _estimates(curve: CurveFit, trades: Trades, used: pd.DataFrame) -> Estimates:
    shortest, longest = trades.maturities.min() / _NEARLY, trades.maturities.max() * _NEARLY
    tolerable = max(_POOR_ERROR, _POOR_SHARE * np.median(trades.flat_spreads[0]))
    flags = {
        "outside_traded": ((shortest > HORIZONS) | (longest < HORIZONS))[None],
        "pooled_shape": np.array([curve.pooled_share > _MOSTLY_POOLED]),
        "poor_bond_fit": np.array([_root_mean_square(curve.yield_errors) > tolerable]),
        "unsettled_curve": np.array([not curve.converged]),
        "stale_rates": np.array([used["stale_rates"].any()]),
    }
    day, tier = trades.dates.max(keepdims=True), used["tier"].iloc[0]
    return Estimates("bond_spread", day, curve.spreads[None], HORIZONS, flags, tier)


def _details(curve: CurveFit, trades: Trades, used: pd.DataFrame) -> dict[str, Any]:
    quarterly = forwards.forwards_from_spreads(
        curve.model.spreads(curve.short_spread, forwards.QUARTER_ENDS)
    )
    parameters = asdict(curve.model) | {"short_spread": curve.short_spread}
    return {
        "source": used["source"].iloc[0],
        "trades_used": len(used),
        "parameters": {name: value for name, value in parameters.items() if name != "riskless"},
        "pricing_noise": curve.pricing_noise,
        "pooled_share": curve.pooled_share,
        "standard_errors": dict(
            zip(HORIZONS.astype(int), tidy(curve.standard_errors), strict=True)
        ),
        "slopes": forwards.slopes(quarterly),
        "forward_spreads": tidy(quarterly),
        "yield_rmse": _root_mean_square(curve.yield_errors),
        "mean_absolute_price_error": np.abs(curve.price_errors).mean(),
        "bonds": _by_bond(curve, trades, used["bond"].to_numpy(str)),
    }


def _by_bond(curve: CurveFit, trades: Trades, bond_ids: np.ndarray) -> list[dict[str, Any]]:
    """Each bond's means over its trades. `carried_spread` is its z-spread moved to the curve's
    day, by as much as the fitted spread moved in between."""
    on_the_day = trades.repriced(curve.model.spreads(curve.short_spread, trades.years))
    names, owner, counts = np.unique(bond_ids, return_inverse=True, return_counts=True)
    columns = {
        "years": trades.maturities,
        "z_spread": trades.flat_spreads[0],
        "carried_spread": on_the_day.flat_spreads[0] + curve.yield_errors,
        "yield_error": curve.yield_errors,
        "price_error": curve.price_errors,
    }
    means = {name: (np.bincount(owner, v) / counts).round(7) for name, v in columns.items()}
    return [
        {"bond": names[n], "trades": counts[n]} | {name: means[name][n] for name in means}
        for n in np.argsort(means["years"], kind="stable")
    ]


def _root_mean_square(errors: np.ndarray) -> float:
    return float(np.sqrt(np.mean(errors**2)))
