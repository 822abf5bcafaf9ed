"""The index in hindsight. Its weights, bands and resilient bank stand between calibrations."""

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import (
    WHOLE_HISTORY,
    Calibration,
    FitRequest,
    FitResult,
    Window,
    has_outgrown,
)
from bankrisk.fitting.systemic.catalogue import Source, SystemicSettings
from bankrisk.fitting.systemic.estimates import by_bank, view_estimates
from bankrisk.fitting.systemic.levels import Choices, GroupLevels, read_choices, read_levels
from bankrisk.quant.systemic import bands, index, relative, views


def fit(request: FitRequest[SystemicSettings], source: Source) -> FitResult:
    levels = read_levels(request.cache, source)
    choices = read_choices(request.connection, request.settings, request.subject, levels)
    calibration, window = request.standing, Window(request.changed.first)
    if calibration is None or not _still_describes(calibration, levels, choices):
        calibration, window = _calibrate(levels, choices), WHOLE_HISTORY
    view = views.standing_view(
        levels.dates,
        levels.steadied,
        _yardstick(calibration, levels),
        levels.exited,
        levels.trusted,
    )
    return FitResult(window, view_estimates(levels, view, "", window), calibration=calibration)


def _calibrate(levels: GroupLevels, choices: Choices) -> Calibration:
    view = views.hindsight_view(
        levels.dates,
        levels.steadied,
        choices.bands,
        choices.resilient,
        levels.exited,
        levels.trusted,
    )
    component, found, banks = view.component, view.bands, np.array(levels.banks)
    assert component is not None
    automatic = choices.resilient is None
    ranking = (
        relative.resilience_ranking(levels.current_trusted) if automatic else [choices.resilient]
    )
    parameters = {
        "weights": by_bank(levels, component.weights),
        "thresholds": found.thresholds.tolist() if found else None,
        "resilient": banks[np.asarray(ranking)].tolist(),
    }
    diagnostics = {
        "variance_explained": component.variance_explained,
        "dates": len(levels.dates),
        "assumed": banks[component.assumed].tolist(),
        "floored": banks[component.floored].tolist(),
        "bands": found.descriptions if found else None,
        "episodes": _episodes_used(found),
        "no_bands_reason": view.no_bands_reason,
        "resilient_chosen": not automatic,
        "resilient_ignored": choices.ignored,
    }
    return Calibration(parameters, levels.dates[-1].item(), diagnostics)


def _yardstick(calibration: Calibration, levels: GroupLevels) -> views.Yardstick:
    parameters, banks = calibration.parameters, levels.banks
    return views.Yardstick(
        np.array([parameters["weights"].get(bank, np.nan) for bank in banks]),
        np.array(parameters["thresholds"] or [np.nan] * bands.BANDS),
        np.array([banks.index(bank) for bank in parameters["resilient"] if bank in banks], int),
    )


def _still_describes(calibration: Calibration, levels: GroupLevels, choices: Choices) -> bool:
    """Not once the banks differ, the history has outgrown it, or a band has a better basis."""
    current, diagnostics = levels.current_trusted, calibration.diagnostics
    enough = np.isfinite(current).sum(axis=0) >= index.MIN_QUOTES
    if (
        set(np.array(levels.banks)[enough]) != set(calibration.parameters["weights"])
        or has_outgrown(diagnostics["dates"], len(levels.dates))
        or diagnostics["resilient_chosen"] != (choices.resilient is not None)
    ):
        return False
    values = index.index_levels(current, _yardstick(calibration, levels).weights).values
    try:
        found = bands.crisis_bands(levels.dates, values, choices.bands)
    except NotEnoughDataError:
        found = None
    return bool(_episodes_used(found) == diagnostics["episodes"])


def _episodes_used(found: bands.Bands | None) -> int | None:
    return found.bases.count(bands.Basis.EPISODE) if found else None
