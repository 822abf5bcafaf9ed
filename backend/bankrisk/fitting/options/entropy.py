"""The entropy PoD and its put bound, from each day's chain alone."""

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.engine.contract import FitRequest, FitResult
from bankrisk.fitting.options import daily_chains
from bankrisk.fitting.options.catalogue import EntropySettings
from bankrisk.fitting.options.daily_chains import ChainDay, DayResult
from bankrisk.quant.options import Density, fit_entropy, pod_range
from bankrisk.quant.options.entropy import LONGEST_DAYS, SHORTEST_DAYS, fitted_expiry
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
    span = pod_range(day.chain, found)
    values = {"ipod": found.pod, "ipod_low": span.low, "ipod_high": span.high}
    flags = dict.fromkeys(values, found.flags + span.flags + day.flags)
    flags["ipod_bound"] = fitted_expiry(day.chain, found).bound_flags + day.flags
    return DayResult(
        DayNote(day.date, details=details), {**values, "ipod_bound": found.bound}, flags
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
