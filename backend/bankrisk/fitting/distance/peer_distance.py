"""Each member's distance to default on the group's median drift and lag."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.distance.catalogue import DISTANCE
from bankrisk.fitting.engine.contract import WHOLE_HISTORY, Calibration, FitRequest, FitResult
from bankrisk.fitting.engine.specs import Settings
from bankrisk.fitting.inputs.estimate_grids import Panel, fitted_members, group_panel
from bankrisk.quant import curve_models
from bankrisk.store.results import fits
from bankrisk.store.results.estimate_writes import Estimates

# So coarse that one member's new calibration seldom restates the history of all.
_DECIMALS = {"drift": 2, "lag": 1}
_OF_OWN_PARAMETERS = {"restrained_calibration", "doubtful_calibration"}


def fit(request: FitRequest[Settings]) -> FitResult:
    members = [bank.id for bank in fitted_members(request.connection, request.subject, DISTANCE.id)]
    last = fits.last_completed_of_each(request.connection, DISTANCE.id, members)
    own = {bank: each["parameters"] for bank, each in last.items() if each["calibration_id"]}
    if len(own) < 2:
        raise NotEnoughDataError(
            "This needs two banks with a distance to default. Import a year of their senior CDS "
            "quotes at three or more tenors."
        )
    common = {
        name: round(float(np.median([each[name] for each in own.values()])), decimals)
        for name, decimals in _DECIMALS.items()
    }
    calibration, window = request.standing, request.changed
    if calibration is None or calibration.parameters != common:
        through = max(last[bank]["calibrated_through"] for bank in own)
        calibration, window = Calibration(common, through), WHOLE_HISTORY

    panel = group_panel(
        request.connection, "distance_to_default", request.subject, "", None, window
    )
    names = {flag for flags in panel.flag_sets for flag in flags if flag} - _OF_OWN_PARAMETERS
    flags = {flag: panel.flagged(flag) for flag in names}
    estimates = [
        _restated(panel, column, own[bank], common, flags)
        for column, bank in enumerate(map(str, panel.columns))
        if bank in own
    ]
    return FitResult(window, estimates, calibration=calibration, diagnostics={"banks": len(own)})


def _restated(
    panel: Panel,
    column: int,
    own: Mapping[str, Any],
    common: Mapping[str, float],
    flags: Mapping[str, np.ndarray],
) -> Estimates:
    """A bank's fitted curve has the market's weighted rate, so it stands in for the quotes."""
    days = np.isfinite(panel.values[:, column])
    curves = curve_models.model_rates("df", own, panel.values[days, column])
    states = curve_models.track("df", common, own["weights"], curves)
    masks = {flag: mask[days, column] for flag, mask in flags.items()}
    masks["at_bound"] = states.at_bound | masks.get("at_bound", False)
    bank = str(panel.columns[column])
    return Estimates(
        "comparable_distance", panel.dates[days], states.state, flags=masks, institution=bank
    )
