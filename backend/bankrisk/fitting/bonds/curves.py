"""A spread curve for each quarter and rank in which enough of an institution's bonds traded."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.bonds import pool, screens
from bankrisk.fitting.bonds.catalogue import BOND_POOL, BondSettings, slope_id
from bankrisk.fitting.engine import shared_calibrations
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, FitRequest, FitResult, Window
from bankrisk.quant.arrays import Bools, Floats, Ints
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
# A spread is withheld below half the shortest bond's life, and above twice the longest's.
_REACH = 2
_OUT_OF_REACH = "Its traded bonds are all too short or too long to tell of one to ten years."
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

    estimates: list[Estimates] = []
    notes = []
    for rows in screened.quarters():
        tier, used = rows["tier"].iloc[0], screens.usable(rows)
        day = (used if len(used) else rows)["date"].max().date()
        details = {"trades": len(rows), "removed": screens.counts(rows)}
        if used.empty:
            notes.append(DayNote(day, screens.explain(rows, settings), details, tier))
            continue
        trades = screened.trades(used)
        if not _within(_reach(trades), HORIZONS).any():
            notes.append(DayNote(day, _OUT_OF_REACH, details, tier))
            continue
        curve = fit_curve(trades, riskless, prior)
        if np.isfinite([curve.spreads, curve.standard_errors]).all():
            estimates += _estimates(curve, trades, used)
            notes.append(DayNote(day, None, details | _details(curve, trades, used), tier))
        else:
            notes.append(DayNote(day, _NO_FIT, details, tier))
    if not estimates and window == WHOLE_HISTORY:
        unfitted = [note.reason for note in notes if note.reason in (_NO_FIT, _OUT_OF_REACH)]
        raise NotEnoughDataError(
            unfitted[-1] if unfitted else screens.explain(screened.rows, settings)
        )
    return FitResult(window, estimates, notes, diagnostics={"pool_fit_id": pool_fit_id})


def _reach(trades: Trades) -> tuple[float, float]:
    return float(trades.maturities.min() / _REACH), float(trades.maturities.max() * _REACH)


def _within(span: tuple[float, float], years: Floats) -> Bools:
    return (span[0] <= years) & (years <= span[1])


def _spreads(curve: CurveFit, trades: Trades) -> Floats:
    return np.where(_within(_reach(trades), HORIZONS), curve.spreads, np.nan)


def _ends(slope: tuple[int, int]) -> Ints:
    """Where a slope's long and short ends are among HORIZONS."""
    return np.searchsorted(HORIZONS, slope)


def _slope(spreads: Floats, slope: tuple[int, int]) -> float:
    long, short = spreads[_ends(slope)]
    return float(long - short)


def _estimates(curve: CurveFit, trades: Trades, used: pd.DataFrame) -> Iterator[Estimates]:
    traded = trades.maturities.min() / _NEARLY, trades.maturities.max() * _NEARLY
    outside, spreads = ~_within(traded, HORIZONS), _spreads(curve, trades)
    tolerable = max(_POOR_ERROR, _POOR_SHARE * np.median(trades.flat_spreads[0]))
    flags = {
        "outside_traded": outside[None],
        "pooled_shape": np.array([curve.pooled_share > _MOSTLY_POOLED]),
        "poor_bond_fit": np.array([_root_mean_square(curve.yield_errors) > tolerable]),
        "unsettled_curve": np.array([not curve.converged]),
        "stale_rates": np.array([used["stale_rates"].any()]),
    }
    day, tier = trades.dates.max(keepdims=True), used["tier"].iloc[0]
    yield Estimates("bond_spread", day, spreads[None], HORIZONS, flags, tier)
    for slope in forwards.SLOPES:
        own = flags | {"outside_traded": np.array([outside[_ends(slope)].any()])}
        value = np.array([_slope(spreads, slope)])
        yield Estimates(slope_id("bond", *slope), day, value, flags=own, tier=tier)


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
        "bond_effect": curve.bond_effect,
        "pooled_share": curve.pooled_share,
        "standard_errors": dict(
            zip(HORIZONS.astype(int), tidy(curve.standard_errors), strict=True)
        ),
        "reach": _reach(trades),
        "slopes": {
            f"{long}-{short}": _slope(_spreads(curve, trades), (long, short))
            for long, short in forwards.SLOPES
        },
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
