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
from bankrisk.quant.curve_models import restraint
from bankrisk.quant.curve_models.sample import MIN_HORIZONS
from bankrisk.store.results.estimate_writes import DayNote, Estimates
from bankrisk.tiers import TIERS

_NO_TENOR = "Needs a {} quote at 1Y, 2Y, 3Y, 5Y, 7Y or 10Y."
_Request = FitRequest[DistanceSettings]


def fit(request: _Request) -> FitResult:
    """From the most senior tier whose history can be calibrated."""
    if request.standing and (result := _with_standing(request, request.standing)):
        return result
    shortfalls = []
    for tier in TIERS:
        rates = quoted_rates.read(request.connection, request.subject, tier)
        try:
            if len(rates.dates):
                return _from_history(request, rates)
        except NotEnoughDataError as missing:
            shortfalls.append(str(missing).replace("senior CDS", f"{tier.replace('_', ' ')} CDS"))
    shortfalls.append("There is no senior hazard curve. Import senior CDS quotes.")
    raise NotEnoughDataError(shortfalls[0])


def _with_standing(request: _Request, standing: Calibration) -> FitResult | None:
    """Without reading the history, unless the change may call for another calibration."""
    for tier in TIERS:
        changed = quoted_rates.read(request.connection, request.subject, tier, request.changed)
        if tier == tier_of(standing):
            break
        if (changed.tenors >= MIN_HORIZONS).any():  # a more senior history may have become usable
            return None
    if calibrating.may_be_outgrown(request, standing, changed.dates[changed.tenors > 1]):
        return None
    return _result(request.changed, changed, standing)


def _from_history(request: _Request, rates: QuotedRates) -> FitResult:
    sample, standing = calibrating.month_ends(request, rates), request.standing
    if (
        standing
        and tier_of(standing) == rates.tier
        and not calibrating.is_outgrown(standing, sample)
    ):
        return _result(request.changed, rates, standing)
    return _result(WHOLE_HISTORY, rates, calibrating.calibrate(sample))


def tier_of(calibration: Calibration) -> str:
    """Whose curves the states are read from."""
    return str(calibration.parameters["tier"])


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
    restrained = model == "df" and calibration.diagnostics["unrestrained"] is not None
    return states, senior.flags | {
        "negative_hazard" if model in ("cir", "ols") else "at_bound": states.at_bound,
        "doubtful_calibration": np.full(len(senior.dates), doubtful),
        "restrained_calibration": np.full(len(senior.dates), restrained),
        "junior_curve": np.full(len(senior.dates), senior.tier != "senior"),
        "partial_curve": senior.tenors < MIN_HORIZONS,
    }


def _result(window: Window, senior: QuotedRates, calibration: Calibration) -> FitResult:
    states, flags = track("df", calibration, senior)
    low, high = restraint.distance_interval(calibration.parameters, senior.rates, states)
    values = {
        "distance_to_default": states.state,
        "distance_to_default_low": low,
        "distance_to_default_high": high,
        "instant_hazard": states.hazard,
    }
    estimates = [Estimates(name, senior.dates, each, flags=flags) for name, each in values.items()]
    reason = _NO_TENOR.format(senior.tier.replace("_", " "))
    notes = [DayNote(day, reason) for day in senior.dates[senior.tenors == 0].tolist()]
    return FitResult(window, estimates, notes, calibration)
