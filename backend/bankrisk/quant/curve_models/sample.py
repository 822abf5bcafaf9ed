"""The rates that a calibration uses, and the principal component that fixes each day's state."""

from dataclasses import dataclass

import numpy as np

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.arrays import Bools, Floats, Ints

HORIZONS: Floats = np.array([1.0, 2.0, 3.0, 5.0, 7.0, 10.0])
HORIZONS.setflags(write=False)
TIERS = ("senior", "subordinated")

MIN_MONTHS = 12
# One rate goes on the state, and two more are the fewest that can fix CIR's three parameters.
MIN_HORIZONS = 3
MIN_MONTHS_PER_HORIZON = 6
# A frozen quote still wobbles by a fraction of a basis point as the premium dates roll.
MIN_MOVEMENT = 0.5e-4


@dataclass(frozen=True)
class Sample:
    """The usable months. All four models see the same ones, so their likelihoods compare."""

    rates: Floats  # [used months, tier, horizon]; NaN where not quoted
    used: Bools  # [months given]
    weights: Floats  # [horizon]
    shares: Floats  # [used months, horizon]: the weights, renormalised over each month's quotes
    component: Floats  # [used months]


def as_curves(rates: Floats) -> Floats:
    """A fresh [days, 6] array in which every gap is NaN."""
    curves = np.array(rates, dtype=np.float64, order="C")
    if curves.ndim != 2 or curves.shape[1] != HORIZONS.size:
        raise InvalidRequestError(
            f"Default rates need a row a day and {HORIZONS.size} columns, not shape {curves.shape}."
        )
    curves[np.isinf(curves)] = np.nan
    return curves


def build_sample(senior: Floats, subordinated: Floats | None) -> Sample:
    """Drop what cannot inform a fit, and weigh the horizons."""
    senior = as_curves(senior)
    junior = np.full_like(senior, np.nan) if subordinated is None else as_curves(subordinated)
    if junior.shape != senior.shape:
        raise InvalidRequestError("Senior and subordinated rates must cover the same months.")
    rates = np.stack([senior, junior], axis=1)

    # A lone rate is matched exactly by every model: it would only flatter the error.
    curves = np.isfinite(senior) & (np.isfinite(senior).sum(axis=1) >= 2)[:, None]
    rates[:, :, curves.sum(axis=0) < MIN_MONTHS_PER_HORIZON] = np.nan
    counts = np.isfinite(rates[:, 0]).sum(axis=1)
    if (counts >= MIN_HORIZONS).sum() < MIN_MONTHS:
        raise NotEnoughDataError(_shortfall(senior, counts))

    used = counts >= 2
    rates = rates[used]
    weights = component_weights(rates[:, 0])
    return Sample(rates, used, weights, *daily_component(weights, rates[:, 0]))


def _shortfall(senior: Floats, counts: Ints) -> str:
    need = (
        f"A curve model needs {MIN_MONTHS} month-ends of senior CDS quotes at {MIN_HORIZONS} or "
        "more of the tenors 1Y, 2Y, 3Y, 5Y, 7Y and 10Y"
    )
    quoted = [f"{horizon:g}Y" for horizon in HORIZONS[np.isfinite(senior).any(axis=0)]]
    if 0 < len(quoted) < MIN_HORIZONS:
        return f"{need}; this history has only {' and '.join(quoted)}."
    months = (np.isfinite(senior).sum(axis=1) >= MIN_HORIZONS).sum()
    if months >= MIN_MONTHS:  # some of them rest on a tenor too rare to use
        months = (counts >= MIN_HORIZONS).sum()
    return f"{need}; this history has {months or 'none'}."


def component_weights(senior: Floats) -> Floats:
    """Loadings of the first principal component of the rates' covariance, summing to one.

    Gaps are filled from the component itself until the fill settles, so a tenor quoted only in
    calm years is not underweighted. A horizon never quoted gets no weight. Nor does one that moves
    against the rest: with a negative weight a component could have several states.
    """
    quoted = np.isfinite(senior).any(axis=0)
    filled = senior[:, quoted]
    gaps = np.isnan(filled)
    if gaps.any():
        filled = np.where(gaps, np.nanmean(filled, axis=0), filled)
    for _ in range(500):
        mean = filled.mean(axis=0)
        centred = filled - mean
        variances, vectors = np.linalg.eigh(centred.T @ centred / len(filled))
        loadings = vectors[:, -1]
        fill = (mean + np.outer(centred @ loadings, loadings))[gaps]
        if np.abs(fill - filled[gaps]).max(initial=0.0) < 1e-8:
            break
        filled[gaps] = fill
    if variances[-1] < loadings.size * MIN_MOVEMENT**2:
        raise NotEnoughDataError(
            "The senior CDS curve never moves in this history. A curve model needs month-ends "
            "on which the quotes differ."
        )
    weights = np.zeros(HORIZONS.size)
    weights[quoted] = np.maximum(loadings if loadings.sum() > 0 else -loadings, 0.0)
    return weights / weights.sum()


def daily_component(weights: Floats, senior: Floats) -> tuple[Floats, Floats]:
    """Each day's weights over the horizons quoted, and the weighted rate (NaN with no quote).

    A day quoted only at horizons without weight counts them equally.
    """
    quoted = np.isfinite(senior)
    shares = np.where(quoted, weights, 0.0)
    shares = np.where(shares.any(axis=1, keepdims=True), shares, quoted)
    with np.errstate(invalid="ignore"):
        shares = shares / shares.sum(axis=1, keepdims=True)
    return shares, (shares * np.where(quoted, senior, 0.0)).sum(axis=1)
