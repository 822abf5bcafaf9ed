"""The systemic index: banks' levels weighted by their first principal component.

Matros and Vilsmeier (2012), section 5.2, extended to panels whose banks join, pause and fail.
"""

from dataclasses import dataclass

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Bools, Floats, Ints

MIN_QUOTES = 20
MIN_BANKS = 2
# Leaves room for national holidays and short outages.
CORE_COVERAGE = 0.9
# The component of fewer banks than this is mostly their own news.
BROAD_CORE = 5
FULLY_CREDIBLE_QUOTES = 60


@dataclass(frozen=True)
class ComponentWeights:
    """Each array is [banks]. A weighted bank outside `core` was fitted to the core's component."""

    weights: Floats
    """Sum to one; NaN for a bank with fewer than `MIN_QUOTES` quotes."""
    variance_explained: float
    """The first component's share of the core banks' variance, 0 to 1."""
    days: int
    """The number of days on which the component was estimated."""
    core: Bools
    """Banks that cover those days and so define the component."""
    floored: Bools
    """Banks that move against the component: their negative loading was set to zero."""
    assumed: Bools
    """Banks that saw so little of the component that their loading is mostly the core's median."""


@dataclass(frozen=True)
class IndexLevels:
    """Each array is [days]. Both flags are false on a day without a value."""

    values: Floats
    """In the units of the levels; NaN when fewer than two weighted banks are quoted."""
    renormalised: Bools
    """A weighted bank is missing, and the others' weights were scaled up."""
    membership_changed: Bools
    """The banks differ from those behind the previous value: a jump may not be a market move."""
    banks: Ints
    """The number of weighted banks quoted."""


def component_weights(levels: Floats) -> ComponentWeights:
    """Weights from the first eigenvector of the covariance of `levels` [days, banks].

    The eigenvector comes from the core: the banks that cover the estimation window, which on a
    full panel is every bank. Any other bank takes its regression slope on the core's component,
    which is what an eigenvector's element is, pulled towards the core's median loading as far as
    the bank missed the component's movement.
    """
    usable = np.isfinite(levels).sum(axis=0) >= MIN_QUOTES
    if usable.sum() < MIN_BANKS:
        raise NotEnoughDataError(
            f"The index needs at least {MIN_BANKS} banks with {MIN_QUOTES} or more days of quotes "
            f"each, and has {usable.sum()}. Import a longer history or add banks to the group."
        )
    panel = levels[:, usable]
    window, core = _estimation_window(np.isfinite(panel))
    panel = np.ascontiguousarray(panel[window])

    loadings = np.zeros(len(core))
    credibility = np.ones(len(core))
    loadings[core], component, variance_explained = _first_component(panel[:, core])
    typical = np.median(np.maximum(loadings[core], 0))
    slopes, credibility[~core] = _slopes_on(component, panel[:, ~core])
    loadings[~core] = typical + credibility[~core] * (slopes - typical)

    def per_bank(values: np.ndarray, otherwise: float | bool) -> np.ndarray:
        every_bank = np.full(len(usable), otherwise)
        every_bank[usable] = values
        return every_bank

    positive = np.maximum(loadings, 0)
    return ComponentWeights(
        weights=per_bank(positive / positive.sum(), np.nan),
        variance_explained=variance_explained,
        days=len(panel),
        core=per_bank(core, False),
        floored=per_bank(loadings < 0, False),
        assumed=per_bank(credibility < 0.5, False),
    )


def index_levels(levels: Floats, weights: Floats) -> IndexLevels:
    """Σ weight × level / Σ weight over the banks quoted each day.

    `weights` is [banks], or [days, banks] when they change over time; NaN leaves a bank out.
    """
    weighted = np.broadcast_to(np.isfinite(weights), levels.shape)
    members = weighted & np.isfinite(levels)
    banks = members.sum(axis=1)
    weight_quoted = _sum_in_order(np.where(members, weights, 0.0))
    total = _sum_in_order(np.where(members, levels, 0.0) * np.where(members, weights, 0.0))
    valued = (banks >= MIN_BANKS) & (weight_quoted > 0)

    days = np.flatnonzero(valued)
    changed = np.zeros(len(levels), dtype=bool)
    changed[days[1:]] = (members[days[1:]] != members[days[:-1]]).any(axis=1)
    return IndexLevels(
        values=np.divide(total, weight_quoted, out=np.full(len(levels), np.nan), where=valued),
        renormalised=valued & (banks < weighted.sum(axis=1)),
        membership_changed=changed,
        banks=banks,
    )


def _sum_in_order(terms: Floats) -> Floats:
    # NumPy's pairwise sum regroups when a column of zeros is added, which moves the last bit.
    total = np.zeros(len(terms))
    for column in terms.T:
        total += column
    return total


def _estimation_window(quoted: Bools) -> tuple[Bools, Bools]:
    """The days to estimate on, and the banks that cover them.

    The longest history that a broad set of banks covers, unless that would give up more than half
    of the longest history that any two banks share.
    """
    counts = quoted.astype(np.float64)
    shared = counts.T @ counts
    own = np.diag(shared).copy()
    breadth = (shared >= CORE_COVERAGE * own[:, None]).sum(axis=1)
    np.fill_diagonal(shared, 0)
    if shared.max() < MIN_QUOTES:
        raise NotEnoughDataError(
            f"The index needs two banks quoted on the same {MIN_QUOTES} days, and no two share "
            f"more than {shared.max():.0f}. Import histories that overlap."
        )
    wanted = np.clip((len(own) + 1) // 2, MIN_BANKS, BROAD_CORE)
    broad = (breadth >= wanted) & (own >= shared.max() / 2)
    if broad.any():
        window = quoted[:, np.argmax(np.where(broad, own, 0))]
    else:
        first, second = np.unravel_index(np.argmax(shared), shared.shape)
        window = quoted[:, first] & quoted[:, second]
    return window, quoted[window].sum(axis=0) >= CORE_COVERAGE * window.sum()


def _deviations(panel: Floats, quoted: Bools) -> Floats:
    """Each column less its mean over the days quoted, and zero on the others."""
    mean = np.where(quoted, panel, 0.0).sum(axis=0) / np.maximum(quoted.sum(axis=0), 1)
    return np.where(quoted, panel - mean, 0.0)


def _first_component(panel: Floats) -> tuple[Floats, Floats, float]:
    """The unit eigenvector, the component on each day, and its share of the variance."""
    quoted = np.isfinite(panel)
    deviations = _deviations(panel, quoted)
    if np.abs(deviations).max() <= 1e-10 * np.abs(panel[quoted]).max():
        raise NotEnoughDataError(
            "The banks' levels never change, so they have no principal component. "
            "Import a history in which the quotes move."
        )
    counts = quoted.astype(np.float64)
    covariance = (deviations.T @ deviations) / (counts.T @ counts - 1)
    variances, vectors = np.linalg.eigh(covariance)
    loadings = vectors[:, -1] if vectors[:, -1].sum() >= 0 else -vectors[:, -1]
    # Least squares on the banks quoted that day; the floor stops a few minor banks from setting it.
    component = (deviations @ loadings) / np.maximum(counts @ loadings**2, 0.25)
    return loadings, component, min(float(variances[-1] / np.trace(covariance)), 1.0)


def _slopes_on(component: Floats, panel: Floats) -> tuple[Floats, Floats]:
    """Each bank's slope on the component, and how far to believe it, from 0 to 1.

    A slope measured while the system was calm divides by almost nothing, and one bank's own
    trouble would then make it the whole index. So belief follows the variance that the bank saw.
    """
    quoted = np.isfinite(panel)
    quotes = quoted.sum(axis=0)
    seen = _deviations(np.broadcast_to(component[:, None], panel.shape), quoted)
    squares = (seen**2).sum(axis=0)
    products = (seen * _deviations(panel, quoted)).sum(axis=0)
    slopes = np.divide(products, squares, out=np.zeros(len(squares)), where=squares > 0)
    variance_seen = squares / np.maximum(quotes, 1) / component.var()
    return slopes, np.minimum(variance_seen, 1) * np.minimum(quotes / FULLY_CREDIBLE_QUOTES, 1)
