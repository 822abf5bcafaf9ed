"""The CDS systemic index of a peer group."""

import numpy as np

from bankrisk.fitting.contract import (
    WHOLE_HISTORY,
    Calibration,
    FitRequest,
    FitResult,
    Window,
    has_outgrown,
)
from bankrisk.fitting.panels import Panel, group_panel
from bankrisk.fitting.specs import Settings
from bankrisk.quant.systemic import index
from bankrisk.store.estimate_writes import Estimates


def fit(request: FitRequest[Settings]) -> FitResult:
    spreads = group_panel(request.connection, "cds_spread", request.subject, "senior", 5.0)
    calibration, window = request.standing, Window(request.changed.first)
    if calibration is None or not _still_describes(calibration, spreads):
        calibration, window = _calibrate(spreads), WHOLE_HISTORY

    weights = [calibration.parameters["weights"].get(bank, np.nan) for bank in spreads.columns]
    levels = index.index_levels(spreads.values, np.array(weights))
    flags = {"renormalised": levels.renormalised, "membership_changed": levels.membership_changed}
    estimates = Estimates("systemic_index_cds", spreads.dates, levels.values, flags=flags)
    return FitResult(window, [estimates], calibration=calibration)


def _still_describes(calibration: Calibration, spreads: Panel) -> bool:
    enough = np.isfinite(spreads.values).sum(axis=0) >= index.MIN_QUOTES
    weighable = {bank for bank, usable in zip(spreads.columns, enough, strict=True) if usable}
    return weighable == set(calibration.parameters["weights"]) and not has_outgrown(
        calibration.diagnostics["dates"], len(spreads.dates)
    )


def _calibrate(spreads: Panel) -> Calibration:
    found = index.component_weights(spreads.values)
    weights = dict(zip(spreads.columns, found.weights.tolist(), strict=True))
    return Calibration(
        {"weights": {bank: weight for bank, weight in weights.items() if np.isfinite(weight)}},
        spreads.dates[-1].item(),
        {"variance_explained": found.variance_explained, "dates": len(spreads.dates)},
    )
