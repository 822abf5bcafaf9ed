"""The entropy PoD and its put bound, from each day's chain alone."""

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import FitRequest, FitResult
from bankrisk.fitting.options import daily_chains
from bankrisk.fitting.options.catalogue import EntropySettings
from bankrisk.fitting.options.daily_chains import ChainDay, DayResult
from bankrisk.quant.options import Density, fit_entropy
from bankrisk.quant.options.entropy import LONGEST_DAYS, SHORTEST_DAYS
from bankrisk.store.results.estimate_writes import DayNote


def fit(request: FitRequest[EntropySettings]) -> FitResult:
    daily_chains.last_quoted(request)
    days = daily_chains.chain_days(request, request.changed, (SHORTEST_DAYS, LONGEST_DAYS))
    return daily_chains.fit_result(request.changed, [_fit_day(d, request.settings) for d in days])


def _fit_day(day: ChainDay, settings: EntropySettings) -> DayResult:
    try:
        found = fit_entropy(day.chain, settings.scale)
    except NotEnoughDataError as missing:
        return DayResult(DayNote(day.date, str(missing), day.details()))
    details = day.details() | daily_chains.repricing_details(found.quotes)
    details |= {"days": found.days, "density": _density_details(found.density)}
    return DayResult(
        DayNote(day.date, details=details),
        {"ipod": found.pod, "ipod_bound": found.bound},
        {"ipod": found.flags + day.flags, "ipod_bound": day.flags},
    )


def _density_details(density: Density) -> dict[str, object]:
    """The log-density is linear between `prices`, so these few points are all of it."""
    return {
        "forward": density.forward,
        "default_mass": density.default_mass,
        "prices": (density.knots * density.forward).round(6),
        "log_density": (density.log_density - np.log(density.forward)).round(6),
        "moments": vars(density.moments()),
    }
