"""Distance to default: the deferred-filtration model on stored default rates."""

from dataclasses import asdict

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.contract import (
    WHOLE_HISTORY,
    Calibration,
    FitRequest,
    FitResult,
    has_outgrown,
)
from bankrisk.fitting.panels import Panel, curve_panel
from bankrisk.fitting.specs import Settings
from bankrisk.quant import curve_models
from bankrisk.quant.arrays import Dates, Floats
from bankrisk.store.estimate_writes import Estimates

_INHERITED_FLAGS = ("stale_quote", "repaired_curve", "assumed_rate", "source_changed")
_HORIZONS = curve_models.HORIZONS.tolist()


def fit(request: FitRequest[Settings]) -> FitResult:
    senior = curve_panel(request.connection, "default_rate", request.subject, "senior", _HORIZONS)
    if not len(senior.dates):
        raise NotEnoughDataError("There is no senior hazard curve. Import senior CDS quotes.")
    month_ends = _month_ends(senior.dates)
    calibration, window = request.standing, request.changed
    if calibration is None or has_outgrown(calibration.diagnostics["month_ends"], len(month_ends)):
        calibration, window = _calibrate(request, senior, month_ends), WHOLE_HISTORY

    parameters = dict(calibration.parameters)
    weights = np.array(parameters.pop("weights"))
    states = curve_models.track("df", parameters, weights, _quoted_rates(senior, senior.dates))
    doubtful = calibration.diagnostics["at_bound"] or not calibration.diagnostics["converged"]
    flags = senior.day_flags(_INHERITED_FLAGS) | {
        "at_bound": states.at_bound,
        "doubtful_calibration": np.full(len(senior.dates), doubtful),
    }
    distances = Estimates("distance_to_default", senior.dates, states.state, flags=flags)
    return FitResult(window, [distances], calibration=calibration)


def _calibrate(request: FitRequest[Settings], senior: Panel, month_ends: Dates) -> Calibration:
    subordinated = curve_panel(
        request.connection, "default_rate", request.subject, "subordinated", _HORIZONS
    )
    found = curve_models.calibrate(
        "df", _quoted_rates(senior, month_ends), _quoted_rates(subordinated, month_ends)
    )
    diagnostics = asdict(found)
    diagnostics["month_ends"] = len(month_ends)
    parameters = diagnostics.pop("parameters") | {"weights": diagnostics.pop("weights")}
    del diagnostics["residuals"]
    return Calibration(parameters, month_ends[-1].item(), diagnostics)


def _month_ends(dates: Dates) -> Dates:
    months = dates.astype("datetime64[M]")
    return dates[np.append(months[1:] != months[:-1], True)]


def _quoted_rates(panel: Panel, dates: Dates) -> Floats:
    """Rates on the given dates. An extrapolated one is an assumption, not an observation."""
    rates = np.full((len(dates), len(_HORIZONS)), np.nan)
    _, wanted, stored = np.intersect1d(dates, panel.dates, return_indices=True)
    rates[wanted] = np.where(panel.flagged("extrapolated"), np.nan, panel.values)[stored]
    return rates
