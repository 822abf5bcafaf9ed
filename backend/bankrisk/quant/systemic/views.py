"""The index, crisis level and relative spreads of one panel, in hindsight or as known."""

from dataclasses import dataclass, replace

import numpy as np

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.arrays import Bools, Dates, Floats, Ints
from bankrisk.quant.systemic import relative
from bankrisk.quant.systemic.as_known import SettledMonths, bands_as_known, weights_as_known
from bankrisk.quant.systemic.bands import (
    BANDS,
    DEFAULT_BANDS,
    BandRule,
    Bands,
    crisis_bands,
    crisis_levels,
)
from bankrisk.quant.systemic.index import (
    ComponentWeights,
    IndexLevels,
    component_weights,
    index_levels,
)
from bankrisk.quant.systemic.panel import carry_forward, day_numbers


@dataclass(frozen=True)
class SystemicView:
    """Spreads are in the units of the levels, and NaN on days when the bank has no quote."""

    index: IndexLevels
    market_move: Floats
    """[days] The change since the index's previous value, on today's weights and the banks in both
    days. What is left of the actual change comes from membership or new weights."""
    reweighted: Bools
    """[days] The weights differ from those behind the previous value. Never in hindsight."""
    carried: Bools
    """[days] Some bank's level in the index is an earlier day's quote."""
    weights: Floats
    """[days, banks] In force on each day, before renormalising over the banks quoted."""
    thresholds: Floats
    """[days, 4] In force on each day."""
    crisis_level: Floats
    """[days] 0 to 4, NaN without an index or bands."""
    resilient: Ints
    """[days] The column of the reference bank, or -1."""
    vs_system: Floats
    vs_resilient: Floats
    vs_history: Floats
    """[days, banks] The same in both views, as it only looks back."""
    short_history: Bools
    """[days, banks] `vs_history` rests on less than three years."""
    variance_explained: Floats | None = None
    """[days] By the component behind each day's weights. A standing view has no estimates."""
    component: ComponentWeights | None = None
    """The estimate behind the last day's weights. As known, None before the first one."""
    bands: Bands | None = None
    """The bands behind the last day's thresholds."""
    no_bands_reason: str | None = None


@dataclass(frozen=True)
class Yardstick:
    """What a hindsight calibration leaves standing for later days."""

    weights: Floats
    """[banks]"""
    thresholds: Floats
    """[4] NaN without bands."""
    ranking: Ints
    """The columns that may be the reference bank, the most resilient first."""


def hindsight_view(
    dates: Dates,
    levels: Floats,
    rule: BandRule = DEFAULT_BANDS,
    resilient: int | None = None,
    exited: Bools | None = None,
    trusted: Floats | None = None,
) -> SystemicView:
    """Weights, bands and the resilient bank from the whole sample: for history, not for alerts.

    `resilient` is the reference bank's column; None chooses it. No quote is carried into a day on
    which its bank has `exited` [days, banks]. Raises `NotEnoughDataError` when there is no index.
    Too short a history for bands gives `no_bands_reason` instead.

    `trusted` are the levels without their doubtful quotes. Weights, bands, the resilient bank and
    each bank's own mean rest on them alone, while a day's index takes all of that day's quotes.
    """
    _checked(dates, levels, resilient)
    current = current_levels(dates, levels if trusted is None else trusted, exited)
    component = component_weights(current)
    index = index_levels(current, component.weights)
    try:
        bands, reason = crisis_bands(dates, index.values, rule), None
    except NotEnoughDataError as error:
        bands, reason = None, str(error)
    yardstick = Yardstick(
        component.weights,
        bands.thresholds if bands else np.full(BANDS, np.nan),
        relative.resilience_ranking(current) if resilient is None else np.array([resilient]),
    )
    return replace(
        standing_view(dates, levels, yardstick, exited, trusted),
        variance_explained=np.full(len(dates), component.variance_explained),
        component=component,
        bands=bands,
        no_bands_reason=reason,
    )


def standing_view(
    dates: Dates,
    levels: Floats,
    yardstick: Yardstick,
    exited: Bools | None = None,
    trusted: Floats | None = None,
) -> SystemicView:
    """The hindsight view on an earlier calibration, so that a new day rewrites no old one."""
    current = current_levels(dates, _checked(dates, levels, None), exited)
    weights, thresholds = (
        np.tile(values, (len(dates), 1)) for values in (yardstick.weights, yardstick.thresholds)
    )
    reference = relative.best_quoted(np.isfinite(current), yardstick.ranking)
    return _view(dates, levels, current, _Standard(weights, thresholds, reference, trusted))


def as_known_view(
    dates: Dates,
    levels: Floats,
    rule: BandRule = DEFAULT_BANDS,
    resilient: int | None = None,
    exited: Bools | None = None,
    settled: SettledMonths | None = None,
    trusted: Floats | None = None,
) -> SystemicView:
    """Every day's values from that day and earlier ones only; NaN until there is enough history.

    Adding later days, or a bank that joins later, changes no earlier value by a single bit. So
    `settled` months need not be estimated again. `trusted` is as in `hindsight_view`.
    """
    current = current_levels(dates, _checked(dates, levels, resilient), exited)
    basis = current if trusted is None else current_levels(dates, trusted, exited)
    weights, explained, component = weights_as_known(dates, basis, settled)
    thresholds, bands = bands_as_known(dates, basis, weights, rule, settled)
    reason = None if bands else "As-known bands need a year of the index before the current month."
    reference = relative.resilient_bank_as_known(dates, basis) if resilient is None else resilient
    return replace(
        _view(dates, levels, current, _Standard(weights, thresholds, reference, trusted)),
        variance_explained=explained,
        component=component,
        bands=bands,
        no_bands_reason=reason,
    )


def current_levels(dates: Dates, levels: Floats, exited: Bools | None) -> Floats:
    """Quotes carried over short gaps, but never past an exit."""
    current = carry_forward(dates, levels)
    return current if exited is None else np.where(exited, np.nan, current)


@dataclass(frozen=True)
class _Standard:
    """What the banks are measured against, which is all that the views disagree on."""

    weights: Floats
    thresholds: Floats
    reference: Ints | int
    trusted: Floats | None


def _checked(dates: Dates, levels: Floats, resilient: int | None) -> Floats:
    if levels.ndim != 2 or len(levels) != len(dates) or (np.diff(day_numbers(dates)) <= 0).any():
        raise ValueError("levels must be [days, banks], on dates that strictly increase")
    if not levels.size:
        raise NotEnoughDataError("The index needs quotes, and this group's banks have none.")
    if resilient is not None and not 0 <= resilient < levels.shape[1]:
        raise InvalidRequestError("The bank chosen as the most resilient is not in this group.")
    return levels


def _view(dates: Dates, levels: Floats, current: Floats, standard: _Standard) -> SystemicView:
    weights = standard.weights
    index = index_levels(current, weights)
    valued = np.isfinite(index.values)
    rows = np.flatnonzero(valued)
    today, before = rows[1:], rows[:-1]
    market_move = np.full(len(dates), np.nan)
    market_move[today] = index_levels(current[today] - current[before], weights[today]).values
    reweighted = np.zeros(len(dates), dtype=bool)
    reweighted[today] = (np.nan_to_num(weights[today]) != np.nan_to_num(weights[before])).any(1)

    reference = np.broadcast_to(standard.reference, len(dates))
    reference_level = np.where(reference >= 0, current[np.arange(len(dates)), reference], np.nan)
    past = levels if standard.trusted is None else standard.trusted
    vs_history = levels - relative.own_history_mean(dates, past)
    days = day_numbers(dates)
    age = days[:, None] - days[np.isfinite(levels).argmax(axis=0)]
    return SystemicView(
        index=index,
        market_move=market_move,
        reweighted=reweighted,
        carried=valued & (np.isnan(levels) & np.isfinite(current) & (weights > 0)).any(axis=1),
        weights=weights,
        thresholds=standard.thresholds,
        crisis_level=crisis_levels(index.values, standard.thresholds),
        resilient=np.where(np.isfinite(reference_level), reference, -1),
        vs_system=levels - index.values[:, None],
        vs_resilient=levels - reference_level[:, None],
        vs_history=vs_history,
        short_history=np.isfinite(vs_history) & (age < relative.HISTORY_DAYS),
    )
