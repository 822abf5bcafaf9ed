"""The predictive study of a group's curves, whichever market they come from.

Its tables are a calibration, which stands until a quarter closes or a past one is corrected.
Each new day only moves the forecasts.
"""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import (
    WHOLE_HISTORY,
    Calibration,
    FitRequest,
    FitResult,
    Window,
)
from bankrisk.fitting.slopes.quarterly_inputs import Curves, slope_panel
from bankrisk.quant.slopes import blocks, forecast, forwards, predictive
from bankrisk.quant.slopes.averages import averages
from bankrisk.quant.slopes.future_risk import future_risk
from bankrisk.quant.slopes.panel import SlopePanel
from bankrisk.store.directory import institutions
from bankrisk.store.results.estimate_writes import Estimates


def study(
    request: FitRequest[Any], market: str, curves: Curves, days_early: int, advice: str
) -> FitResult:
    """A curve stands for its quarter if it is at most `days_early` days before the end.

    `market` begins the ids of the forecasts' measures. `advice` says what would supply more curves.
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

    recent_since = (last_day.to_period("Q") - 1).start_time
    recent = curves.rows["date"] >= recent_since
    is_latest = curves.rows["date"] == curves.rows.groupby("firm")["date"].transform("max")
    current = curves.where(recent & is_latest & ~(exits <= last_day))
    forecasts = _forecasts(calibration, current)
    window, first = WHOLE_HISTORY, request.changed.first
    if first and calibration is request.standing:
        # A quarter's row is dated at its last curve, and a forecast lapses after the next quarter.
        window = Window(min(recent_since, pd.Period(first, "Q").start_time).date())
    estimates = list(_estimates(market, forecasts, request.settings.tier))
    return FitResult(
        window, estimates, calibration=calibration, diagnostics={"forecasts": forecasts}
    )


def _calibrate(panel: SlopePanel) -> tuple[dict[str, Any], dict[str, Any]]:
    pairs = panel.pairs
    pooled = predictive.pooled(pairs)
    if len(pooled) < forwards.LONGEST_QUARTER:
        raise NotEnoughDataError("The curves' slopes never vary, so they can predict nothing.")
    tables: dict[str, Any] = {
        "firms": len(set(pairs.firms)),
        "quarters": len(set(pairs.quarters)),
        "observations": len(pairs.firms),
        "mean_slopes": {name: slope.mean() for name, slope in forwards.slopes(pairs.now).items()},
        "averages": averages(panel),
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
    return asdict(forecast.choose(pairs, tables["out_of_sample"])), tables | {"reasons": reasons}


def _forecasts(calibration: Calibration, current: Curves) -> list[dict[str, Any]]:
    """For three months after each firm's latest curve."""
    parameters = {name: np.array(value) for name, value in calibration.parameters.items()}
    forecaster = forecast.Forecaster(**parameters)
    grids = (forecast.horizon_spreads(current.forwards), *forecaster.spreads(current.forwards))
    in_reach = current.speak_for(*forecast.HORIZONS)
    columns = dict(
        zip(("now", "forecast", "low", "high"), np.where(in_reach, grids, np.nan), strict=True)
    )
    slopes = {
        name: np.where(current.speak_for(*ends).all(axis=1), values, np.nan)
        for ends, (name, values) in zip(
            forwards.SLOPES, forwards.slopes(current.forwards).items(), strict=True
        )
    }
    return [
        {
            "institution": curve.firm,
            "date": curve.date,
            "slopes": {name: values[row].round(7) for name, values in slopes.items()},
            "spreads": [
                {"years": years, "unchanged": bool(parameters["unchanged"][place])}
                | {name: grid[row, place].round(7) for name, grid in columns.items()}
                for place, years in enumerate(forecast.HORIZONS)
            ],
        }
        for row, curve in enumerate(current.rows.itertuples())
    ]


def _estimates(market: str, forecasts: list[dict[str, Any]], tier: str) -> Iterator[Estimates]:
    horizons = np.array(forecast.HORIZONS, float)
    for each in forecasts:
        day, spreads = np.array([each["date"].date()], "datetime64[D]"), each["spreads"]
        flags = {"no_change_forecast": np.array([[spread["unchanged"] for spread in spreads]])}
        for column, ending in (("forecast", ""), ("low", "_low"), ("high", "_high")):
            values = np.array([[spread[column] for spread in spreads]])
            measure = f"{market}_forecast{ending}"
            yield Estimates(measure, day, values, horizons, flags, tier, each["institution"])


def _fingerprint(panel: SlopePanel) -> str:
    grids = [panel.forwards, panel.ratings, panel.ratios, panel.sizes]
    digest = hashlib.sha256(" ".join(panel.firms).encode())
    for grid in (*grids, *panel.market.values(), *panel.term_structure.values()):
        digest.update(np.nan_to_num(grid.round(10), nan=-1.0).tobytes())
    return digest.hexdigest()[:16]
