"""The predictive study of a group's curves, whichever market they come from.

Its tables are a calibration, which stands until a quarter closes or a past one is corrected.
Each new day only moves the forecasts.
"""

import hashlib
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, Calibration, FitRequest, FitResult
from bankrisk.fitting.slopes.quarterly_inputs import Curves, slope_panel
from bankrisk.quant.slopes import blocks, forecast, forwards, predictive
from bankrisk.quant.slopes.future_risk import future_risk
from bankrisk.quant.slopes.panel import SlopePanel
from bankrisk.store.directory import institutions


def study(request: FitRequest[Any], curves: Curves, days_early: int, advice: str) -> FitResult:
    """A curve stands for its quarter if it is at most `days_early` days before the end.

    `advice` says what would supply more curves.
    """
    if curves.rows.empty:
        raise NotEnoughDataError(f"No member has a {request.settings.tier} curve. {advice}")
    last_day = curves.rows["date"].max()
    members = institutions.listing(request.connection, curves.rows["firm"].unique().tolist())
    exits = pd.to_datetime(curves.rows["firm"].map({m.id: m.exited_on for m in members}))
    days_left = (curves.rows["date"] + pd.offsets.QuarterEnd(0) - curves.rows["date"]).dt.days
    closing = curves.where((days_left <= days_early) & ~(curves.rows["date"] >= exits))
    panel = slope_panel(request.connection, closing, last_day, request.settings.currency)

    calibration, fingerprint = request.standing, _fingerprint(panel)
    if calibration is None or calibration.diagnostics["fingerprint"] != fingerprint:
        try:
            parameters, tables = _calibrate(panel)
        except NotEnoughDataError as missing:
            raise NotEnoughDataError(f"{missing} {advice}") from None
        calibration = Calibration(
            parameters, last_day.date(), tables | {"fingerprint": fingerprint}
        )

    recent = curves.rows["date"].dt.to_period("Q") >= last_day.to_period("Q") - 1
    is_latest = curves.rows["date"] == curves.rows.groupby("firm")["date"].transform("max")
    current = curves.where(recent & is_latest & ~(exits <= last_day))
    diagnostics = {"forecasts": _forecasts(calibration, current)}
    return FitResult(WHOLE_HISTORY, [], calibration=calibration, diagnostics=diagnostics)


def _calibrate(panel: SlopePanel) -> tuple[dict[str, Any], dict[str, Any]]:
    pairs = panel.pairs
    pooled = predictive.pooled(pairs)
    if len(pooled) < forwards.LONGEST_QUARTER:
        raise NotEnoughDataError("The curves' slopes never vary, so they can predict nothing.")
    tables = {
        "firms": len(set(pairs.firms)),
        "quarters": len(set(pairs.quarters)),
        "observations": len(pairs.firms),
        "mean_slopes": {name: slope.mean() for name, slope in forwards.slopes(pairs.now).items()},
        "pooled": pooled,
        "per_firm": predictive.per_firm(panel),
        "by_rating": predictive.by_rating(panel),
        "full_model": blocks.full_model(panel),
    }
    optional: dict[str, Callable[[], object]] = {
        "out_of_sample": lambda: forecast.backtest(pairs),
        "rating_models": lambda: blocks.rating_models(panel),
        "canonical": lambda: future_risk(panel),
    }
    reasons = {}
    for name, work in optional.items():
        try:
            tables[name] = work()
        except NotEnoughDataError as missing:
            tables[name], reasons[name] = None, str(missing)
    return asdict(forecast.calibrate(pairs)), tables | {"reasons": reasons}


def _forecasts(calibration: Calibration, current: Curves) -> list[dict[str, Any]]:
    """For three months after each firm's latest curve."""
    parameters = {name: np.array(value) for name, value in calibration.parameters.items()}
    expected, low, high = forecast.Forecaster(**parameters).spreads(current.forwards)
    now, slopes = forecast.horizon_spreads(current.forwards), forwards.slopes(current.forwards)
    columns = {"now": now, "forecast": expected, "low": low, "high": high}
    return [
        {
            "institution": curve.firm,
            "date": curve.date,
            "slopes": {name: values[row].round(7) for name, values in slopes.items()},
            "spreads": [
                {"years": years}
                | {name: grid[row, place].round(7) for name, grid in columns.items()}
                for place, years in enumerate(forecast.HORIZONS)
            ],
        }
        for row, curve in enumerate(current.rows.itertuples())
    ]


def _fingerprint(panel: SlopePanel) -> str:
    grids = [panel.forwards, panel.ratings, panel.ratios, panel.sizes]
    digest = hashlib.sha256(" ".join(panel.firms).encode())
    for grid in (*grids, *panel.market.values(), *panel.term_structure.values()):
        digest.update(np.nan_to_num(grid.round(10), nan=-1.0).tobytes())
    return digest.hexdigest()[:16]
