"""Distance to default: the deferred-filtration model on stored default rates.

Its three rivals are calibrated beside it. Their daily states are not stored: each follows at once
from the day's rates and the calibration.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.distance import calibration as calibrating
from bankrisk.fitting.distance import quoted_rates
from bankrisk.fitting.distance.catalogue import DistanceSettings
from bankrisk.fitting.distance.quoted_rates import QuotedRates
from bankrisk.fitting.engine.contract import (
    WHOLE_HISTORY,
    Calibration,
    FitRequest,
    FitResult,
    Window,
)
from bankrisk.quant import curve_models
from bankrisk.quant.arrays import Bools
from bankrisk.quant.curve_models.sample import MIN_HORIZONS
from bankrisk.store.results.estimate_writes import DayNote, Estimates

_NO_TENOR = "Needs a senior quote at 1Y, 2Y, 3Y, 5Y, 7Y or 10Y."


def fit(request: FitRequest[DistanceSettings]) -> FitResult:
    connection, subject, standing = request.connection, request.subject, request.standing
    if standing:
        changed = quoted_rates.read(connection, subject, "senior", request.changed)
        curve_dates = changed.dates[changed.tenors > 1]
        if not calibrating.may_be_outgrown(request, standing, curve_dates):
            return _result(request.changed, changed, standing)

    senior = quoted_rates.read(connection, subject, "senior")
    if not len(senior.dates):
        raise NotEnoughDataError("There is no senior hazard curve. Import senior CDS quotes.")
    sample = calibrating.month_ends(request, senior)
    if standing and not calibrating.is_outgrown(standing, sample):
        return _result(request.changed, senior, standing)
    return _result(WHOLE_HISTORY, senior, calibrating.calibrate(sample))


def parameters_of(model: str, calibration: Calibration) -> Mapping[str, Any]:
    parameters = calibration.parameters
    return parameters if model == "df" else parameters["rivals"][model]


def track(
    model: str, calibration: Calibration, senior: QuotedRates
) -> tuple[curve_models.CurveStates, dict[str, Bools]]:
    """One model's reading of each day, and its flags."""
    weights = calibration.parameters["weights"]
    states = curve_models.track(model, parameters_of(model, calibration), weights, senior.rates)
    outcome = calibration.diagnostics["models"][model]
    doubtful = outcome["at_bound"] or not outcome["converged"]
    return states, senior.flags | {
        "negative_hazard" if model in ("cir", "ols") else "at_bound": states.at_bound,
        "doubtful_calibration": np.full(len(senior.dates), doubtful),
        "partial_curve": senior.tenors < MIN_HORIZONS,
    }


def _result(window: Window, senior: QuotedRates, calibration: Calibration) -> FitResult:
    states, flags = track("df", calibration, senior)
    estimates = [
        Estimates("distance_to_default", senior.dates, states.state, flags=flags),
        Estimates("instant_hazard", senior.dates, states.hazard, flags=flags),
    ]
    notes = [DayNote(day, _NO_TENOR) for day in senior.dates[senior.tenors == 0].tolist()]
    return FitResult(window, estimates, notes, calibration)
