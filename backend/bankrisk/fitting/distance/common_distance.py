"""How a peer group's distances to default move together, and whether any bank moves first."""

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
    has_outgrown,
)
from bankrisk.fitting.engine.specs import Settings
from bankrisk.fitting.inputs.estimate_grids import Panel, group_panel
from bankrisk.quant import comovement
from bankrisk.store.results.estimate_writes import Estimates


def fit(request: FitRequest[Settings]) -> FitResult:
    standing = request.standing
    if standing and not _is_outgrown(standing, request.changed):
        return _result(request.changed, _distances(request, request.changed), standing)
    distances = _distances(request, WHOLE_HISTORY)
    return _result(WHOLE_HISTORY, distances, _calibrate(distances))


def _distances(request: FitRequest[Settings], window: Window) -> Panel:
    return group_panel(request.connection, "distance_to_default", request.subject, "", None, window)


def _is_outgrown(standing: Calibration, changed: Window) -> bool:
    """New members and a member's recalibration change long spans, as a longer history does."""
    if changed.first is None or changed.last is None:
        return True
    latest = np.datetime64(standing.diagnostics["latest_month"], "M")
    first, last = np.array([changed.first, changed.last], "datetime64[M]")
    months = standing.diagnostics["months"]
    return has_outgrown(months, months + int((last - min(first, latest)).astype(int)))


def _result(window: Window, distances: Panel, calibration: Calibration) -> FitResult:
    banks = dict(sorted(calibration.parameters["loadings"].items()))
    values = pd.DataFrame(distances.values, columns=distances.columns).reindex(columns=list(banks))
    means = np.array([calibration.parameters["means"][bank] for bank in banks])
    level = comovement.common_level(values.to_numpy(), means, np.array(list(banks.values())))
    weighed = np.isin(distances.columns, list(banks))
    flags = {
        "partial_group": values.isna().any(axis=1).to_numpy(),
        "partial_curve": np.asarray(distances.flagged("partial_curve")[:, weighed].any(axis=1)),
    }
    estimates = Estimates("common_distance", distances.dates, level, flags=flags)
    return FitResult(window, [estimates], calibration=calibration)


def _calibrate(distances: Panel) -> Calibration:
    # A distance from a lone tenor moves differently, and would lend the tests false leads.
    from_curves = np.where(distances.flagged("partial_curve"), np.nan, distances.plausible().values)
    daily = pd.DataFrame(from_curves, distances.dates, distances.columns).dropna(axis=1, how="all")
    if len(daily.columns) < 2:
        raise NotEnoughDataError(
            "This needs two banks with a distance to default. Import a year of their senior CDS "
            "quotes at three or more tenors."
        )
    monthly = daily.resample("ME").last()
    monthly.index = monthly.index.where(monthly.index < daily.index[-1], daily.index[-1])
    panel = {bank: column.to_numpy() for bank, column in monthly.items()}
    common = comovement.common_component(panel)
    block = monthly.iloc[common.block.months][list(common.block.banks)]
    diagnostics = {
        "months": len(monthly),
        "latest_month": f"{monthly.index[-1]:%Y-%m}",
        "first_month_end": block.index[0],
        "left_out": common.block.left_out,
        "variance_explained": common.explained,
        "variance_explained_by_bank": common.explained_by_bank,
        "var": _autoregression(panel, monthly.index),
    }
    parameters = {"loadings": common.loadings, "means": block.mean().to_dict()}
    return Calibration(parameters, block.index[-1].date(), diagnostics)


def _autoregression(panel: dict[str, np.ndarray], month_ends: pd.DatetimeIndex) -> dict[str, Any]:
    """It needs more months than the component does, so it may be only a reason."""
    try:
        found = asdict(comovement.fit_var(panel))
    except NotEnoughDataError as missing:
        return {"reason": str(missing)}
    block = found.pop("block")
    used = month_ends[block["months"]]
    span = {"first_month_end": used[0], "last_month_end": used[-1]}
    return {"reason": None, "banks": block["banks"], **span, **found}
