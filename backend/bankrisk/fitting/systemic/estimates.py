"""A view of the system as the measures and notes that are stored."""

from collections.abc import Mapping

import numpy as np

from bankrisk.fitting.engine.contract import WHOLE_HISTORY, Window
from bankrisk.fitting.systemic.levels import GroupLevels
from bankrisk.quant.arrays import Bools, Floats
from bankrisk.quant.systemic.panel import day_numbers, latest_row
from bankrisk.quant.systemic.views import SystemicView
from bankrisk.store.results.estimate_writes import Estimates

# After so long without a quote, a bank is taken to have left even if no exit is recorded.
MISSING_DAYS = 90


def view_estimates(
    levels: GroupLevels, view: SystemicView, suffix: str = "", window: Window = WHOLE_HISTORY
) -> list[Estimates]:
    """The index, the crisis level, and each bank against the system and the resilient bank."""
    ending = f"_{levels.source.id}{suffix}"
    breaks = {"membership_changed": view.index.membership_changed, "reweighted": view.reweighted}
    flags = breaks | {"renormalised": _banks_missing(levels, view), "carried_quote": view.carried}
    own = levels.flags
    flags |= {
        flag: np.asarray((own[flag] & ~levels.dead & (view.weights > 0)).any(axis=1))
        for flag in levels.implausible_flags
    }
    switched = {"reference_changed": _reference_changed(view)}
    return [
        Estimates(f"systemic_index{ending}", levels.dates, view.index.values, flags=flags),
        Estimates(f"crisis_level{ending}", levels.dates, view.crisis_level, flags=flags),
        *per_bank(f"vs_system{ending}", levels, view.vs_system, own | breaks, window),
        *per_bank(f"vs_resilient{ending}", levels, view.vs_resilient, own | switched, window),
    ]


def per_bank(
    measure: str,
    levels: GroupLevels,
    values: Floats,
    flags: Mapping[str, Bools],
    window: Window = WHOLE_HISTORY,
) -> list[Estimates]:
    """A flag is [days, banks], or [days] for all: then it marks each bank's next value."""
    blocks, wanted = [], window.holds(levels.dates)
    # Transposed, so that each bank's days lie together.
    valued = np.ascontiguousarray(np.isfinite(values).T)
    counts = {flag: np.cumsum(mask) for flag, mask in flags.items() if mask.ndim == 1}
    for column, bank in enumerate(levels.banks):
        every_row = np.flatnonzero(valued[column])
        places = np.flatnonzero(wanted[every_row])
        rows, previous = every_row[places], every_row[np.maximum(places - 1, 0)]
        own = {flag: mask[rows, column] for flag, mask in flags.items() if mask.ndim == 2}
        own |= {flag: seen[rows] > seen[previous] for flag, seen in counts.items()}
        blocks.append(
            Estimates(measure, levels.dates[rows], values[rows, column], None, own, "", bank)
        )
    return blocks


def by_bank(levels: GroupLevels, values: Floats) -> dict[str, float]:
    """The finite ones of `values` [banks]."""
    pairs = zip(levels.banks, values.tolist(), strict=True)
    return {bank: value for bank, value in pairs if np.isfinite(value)}


def _banks_missing(levels: GroupLevels, view: SystemicView) -> Bools:
    """A bank that has not yet listed, or has left, is not missing."""
    days, latest = day_numbers(levels.dates), latest_row(np.isfinite(levels.values) & ~levels.dead)
    expected = (latest >= 0) & (days[:, None] - days[latest] <= MISSING_DAYS) & ~levels.exited
    return np.asarray((expected & np.isnan(levels.current) & (view.weights > 0)).any(axis=1))


def _reference_changed(view: SystemicView) -> Bools:
    rows = np.flatnonzero(view.resilient >= 0)
    changed = np.zeros(len(view.resilient), dtype=bool)
    changed[rows[1:]] = np.diff(view.resilient[rows]) != 0
    return changed
