"""Where each bank stands on one measure on one day."""

import datetime
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sqlalchemy as sa

from bankrisk.fitting.engine import registry
from bankrisk.operations.estimates.peers import CARRIED_DAYS, LEAST_PEERS
from bankrisk.store.results import estimate_reads
from bankrisk.store.results.estimate_reads import Selection
from bankrisk.store.results.remembered import remembered

_USUAL_TIER, _USUAL_HORIZON = "senior", 5.0


@dataclass(frozen=True)
class CrossSection:
    """`points` are in order: current ones before old ones, and the riskiest first.

    `tiers` are those that the measure has, and `horizons` those of this tier.
    """

    tier: str | None
    horizon: float | None
    tiers: list[str]
    horizons: list[float]
    date: datetime.date | None
    points: list[sa.Row[Any]]

    def is_current(self, day: datetime.date) -> bool:
        return self.date is not None and (self.date - day).days <= CARRIED_DAYS


def cross_section(connection: sa.Connection, selection: Selection) -> CrossSection:
    """Without a tier or a horizon, of the usual one: senior, and five years or the nearest."""
    question = ("cross-section", selection)
    return remembered(connection, question, lambda: _cross_section(connection, selection))


def _cross_section(connection: sa.Connection, selection: Selection) -> CrossSection:
    every = _last_curves(connection, selection)
    tiers = sorted({point.tier for point in every} - {""}, key=lambda t: (t != _USUAL_TIER, t))
    tier = selection.tier or next(iter(tiers), "")
    every = [point for point in every if point.tier == tier]
    horizons = sorted({point.horizon for point in every} - {None})
    usual = min(horizons, key=lambda years: abs(years - _USUAL_HORIZON), default=None)
    horizon = round(selection.horizons[0], 6) if selection.horizons else usual
    points = [point for point in every if point.horizon == horizon]
    day = max((point.date for point in points), default=None)
    found = CrossSection(tier or None, horizon, tiers, horizons, day, points)
    sign = -1 if registry.measure(selection.measures[0]).worse == "higher" else 1
    points.sort(key=lambda p: (not found.is_current(p.date), sign * p.value, p.subject))
    return found


def peer_curve(connection: sa.Connection, selection: Selection) -> list[dict[str, Any]]:
    """The quartiles of the current values at each horizon that enough banks have."""
    question = ("peer curve", selection)
    return remembered(connection, question, lambda: _peer_curve(connection, selection))


def _peer_curve(connection: sa.Connection, selection: Selection) -> list[dict[str, Any]]:
    section = cross_section(connection, selection)
    points = [p for p in _last_curves(connection, selection) if p.tier == (section.tier or "")]
    section = replace(section, date=max((point.date for point in points), default=None))
    values = defaultdict(list)
    for point in points:
        if section.is_current(point.date):
            values[point.horizon].append(point.value)
    return [
        {"date": section.date, "tier": section.tier, "horizon": horizon, "banks": len(own)}
        | dict(zip(("lower", "median", "upper"), np.quantile(own, [0.25, 0.5, 0.75]), strict=True))
        for horizon, own in sorted(values.items())
        if len(own) >= LEAST_PEERS
    ]


def _last_curves(connection: sa.Connection, selection: Selection) -> list[sa.Row[Any]]:
    every = replace(selection, tier=None, horizons=())
    return remembered(connection, every, lambda: list(estimate_reads.latest(connection, every)))
