"""The index as it would have been published, with each month's weights and bands as a note."""

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import FitRequest, FitResult, Window
from bankrisk.fitting.systemic import estimates
from bankrisk.fitting.systemic.catalogue import AS_KNOWN, Source, SystemicSettings
from bankrisk.fitting.systemic.levels import (
    GroupLevels,
    as_known,
    read_choices,
    read_levels_as_known,
)
from bankrisk.quant.systemic.index import MIN_BANKS, MIN_QUOTES
from bankrisk.quant.systemic.panel import months
from bankrisk.quant.systemic.views import SystemicView
from bankrisk.store.results.estimate_writes import DayNote


def fit(request: FitRequest[SystemicSettings], source: Source) -> FitResult:
    levels = read_levels_as_known(request.cache, source)
    choices = read_choices(request.connection, request.settings, request.subject, levels)
    view = as_known(levels, choices, request.cache)
    no_index = (
        f"As known, the index needs {MIN_BANKS} banks with {MIN_QUOTES} days of quotes "
        f"before the current month. {source.when_absent}"
    )
    if view.component is None and np.isnan([view.vs_history, view.vs_resilient]).all():
        raise NotEnoughDataError(no_index)
    flags = levels.flags | {"short_history": view.short_history}
    window = Window(request.changed.first)
    blocks = [
        *estimates.view_estimates(levels, view, AS_KNOWN, window),
        *estimates.per_bank(f"vs_history_{source.id}", levels, view.vs_history, flags, window),
    ]
    diagnostics = {
        "no_index_reason": None if view.component else no_index,
        "bands": view.bands.descriptions if view.bands else None,
        "no_bands_reason": view.no_bands_reason,
        "resilient_chosen": choices.resilient is not None,
        "resilient_ignored": choices.ignored,
    }
    return FitResult(window, blocks, _monthly_notes(levels, view, window), diagnostics=diagnostics)


def _monthly_notes(levels: GroupLevels, view: SystemicView, window: Window) -> list[DayNote]:
    assert view.variance_explained is not None
    notes, wanted = [], window.holds(levels.dates)
    for row in (month.start for month in months(levels.dates)):
        if wanted[row] and (weights := estimates.by_bank(levels, view.weights[row])):
            thresholds, reference = view.thresholds[row], view.resilient[row]
            # Rounded, so that the last bits of an eigenvector never make a new vintage.
            details = {
                "weights": {bank: round(weight, 6) for bank, weight in weights.items()},
                "variance_explained": view.variance_explained[row].round(6),
                "thresholds": thresholds.round(10) if np.isfinite(thresholds).all() else None,
                "resilient": [levels.banks[reference]] if reference >= 0 else [],
            }
            notes.append(DayNote(levels.dates[row].item(), details=details))
    return notes
