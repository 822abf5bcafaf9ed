"""Joint distress of a peer group: a standing prior, tilted to each day's one-year CDS PoDs."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from itertools import compress
from typing import Any

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.fitting.contagion.covar_and_absorption import members_series
from bankrisk.fitting.engine.contract import (
    WHOLE_HISTORY,
    Calibration,
    FitRequest,
    FitResult,
    Window,
    has_outgrown,
)
from bankrisk.fitting.engine.specs import Settings
from bankrisk.fitting.systemic.catalogue import CDS
from bankrisk.fitting.systemic.levels import GroupLevels, read_levels
from bankrisk.quant.arrays import Bools, Floats
from bankrisk.quant.systemic import distress_prior
from bankrisk.quant.systemic.distress_prior import DistressPrior
from bankrisk.quant.systemic.joint_distress import joint_distress_history
from bankrisk.quant.systemic.returns import log_returns
from bankrisk.store.results.estimate_writes import DayNote, Estimates
from bankrisk.store.results.fit_caches import GroupCache

# The draws' error was measured on twenty banks, and grows with their number.
MOST_BANKS = 40
_ENOUGH_RETURNS = 250
_PODS = replace(CDS, noun="one-year default probability", measure="cds_pd", horizon=1.0)
_UNSOLVED = "The prior's draws cannot reproduce this day's PoDs. Refit in full."


def fit(request: FitRequest[Settings]) -> FitResult:
    pods = read_pods(request.cache)
    sample = replace(pods, panel=pods.panel.plausible())
    quoted = np.asarray(np.isfinite(sample.values).any(axis=0))
    banks = np.array(pods.banks)[quoted].tolist()
    if len(banks) > MOST_BANKS:
        raise NotEnoughDataError(
            f"Joint distress takes up to {MOST_BANKS} banks, and this group has {len(banks)}. "
            "Define a smaller peer group."
        )
    basis, changes = _changes(request, sample, quoted)
    calibration, window = request.standing, Window(request.changed.first)
    if (
        calibration is None
        or (calibration.parameters["banks"], calibration.diagnostics["basis"]) != (banks, basis)
        or has_outgrown(calibration.diagnostics["dates"], len(pods.dates))
    ):
        prior = distress_prior.calibrate_prior(sample.values[:, quoted], changes)
        diagnostics = {"basis": basis, "dates": len(pods.dates)}
        calibration = Calibration(
            vars(prior) | {"banks": banks}, pods.dates[-1].item(), diagnostics
        )
        window = WHOLE_HISTORY

    # From a day early, to know whether the first day's members changed.
    start = max(int(np.searchsorted(pods.dates, np.datetime64(window.first or date.min))) - 1, 0)
    states = distress_prior.distress_states(stored_prior(calibration.parameters))
    history = joint_distress_history(states, pods.current[start:, quoted])
    dates, flags = pods.dates[start:], {"membership_changed": history.membership_changed}
    estimates = [
        Estimates("joint_distress", dates, _four_figures(history.two_or_more), flags=flags),
        Estimates("expected_distressed", dates, history.expected_given_one.round(3), flags=flags),
    ]
    notes = [DayNote(day, _UNSOLVED) for day in dates[history.unsolved].tolist()]
    return FitResult(window, estimates, notes, calibration)


def read_pods(cache: GroupCache) -> GroupLevels:
    return read_levels(cache, _PODS)


def stored_prior(parameters: Mapping[str, Any]) -> DistressPrior:
    pods, correlation = (np.array(parameters[name]) for name in ("long_run_pods", "correlation"))
    return DistressPrior(pods, correlation, parameters["degrees_of_freedom"])


def _changes(request: FitRequest[Settings], pods: GroupLevels, quoted: Bools) -> tuple[str, Floats]:
    """Share returns if every bank has a year of them. Stale CDS quotes understate correlation."""
    members = list(compress(pods.members, quoted))
    prices = members_series(request.connection, "share_price", members).dropna(how="all")
    if (prices.count() > _ENOUGH_RETURNS).all():
        dates = prices.index.to_numpy("datetime64[D]")
        return "share returns", log_returns(dates, prices.to_numpy(float))
    logs = np.log(pods.current[:, quoted].clip(distress_prior.SMALLEST_POD))
    fresh = np.isfinite(pods.values[1:, quoted])
    return "changes in CDS", np.where(fresh, np.diff(logs, axis=0), np.nan)


def _four_figures(values: Floats) -> Floats:
    """More would be the solver's noise, and would make a new vintage of an unchanged day."""
    return np.array([float(f"{value:.4g}") for value in values])
