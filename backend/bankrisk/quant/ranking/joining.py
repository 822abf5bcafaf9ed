"""Many signals, each of which only some banks have, joined into one score with no fitted weight.

Grids are [days, banks], higher is worse, and NaN is a signal that a bank lacks. Each day is
worked out from its own row alone.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from bankrisk.quant.arrays import Bools, Floats

# A few banks say little about a signal's holders, so each figure starts from this many banks'
# worth of the ordinary case: typical holders, and signals that half agree.
_PRIOR_BANKS = 5
_PRIOR_CORRELATION = 0.5


def places(values: Floats) -> Floats:
    """1 for the day's worst, 2 for the next; equal values share the mean of their places."""
    order = np.argsort(-values, axis=1, kind="stable")
    ordered, columns = np.take_along_axis(values, order, axis=1), np.arange(values.shape[1])
    differs = np.ones((len(values), values.shape[1] + 1), dtype=bool)
    differs[:, 1:-1] = ordered[:, 1:] != ordered[:, :-1]
    first = np.maximum.accumulate(np.where(differs[:, :-1], columns, 0), axis=1)
    last = np.minimum.accumulate(np.where(differs[:, 1:], columns, len(columns))[:, ::-1], axis=1)
    found = np.empty(values.shape)
    np.put_along_axis(found, order, 1 + (first + last[:, ::-1]) / 2, axis=1)
    return np.where(np.isnan(values), np.nan, found)


def normal_scores(values: Floats) -> Floats:
    """Each place among the day's n holders as a normal quantile: Φ⁻¹(1 − (place − ½) / n)."""
    holders = np.isfinite(values).sum(axis=1, keepdims=True)
    return np.asarray(-ndtri((places(values) - 0.5) / np.maximum(holders, 1)))


def join(scores: Sequence[Floats]) -> Floats:
    """An equally weighted mean of normal scores that favours no amount of evidence.

    It starts from the score that most banks have. Each further one reorders its own holders, but
    leaves their mean and spread as they were. So a mean of four does not huddle in the middle,
    and the worst of ten sound banks is not the worst of all for being the worst of ten.
    """
    if len(scores) == 1:
        return scores[0]
    stacked = np.stack(scores)
    widest_first = np.argsort(-np.isfinite(stacked).sum(axis=2), axis=0, kind="stable")
    days = np.arange(stacked.shape[1])
    joined = stacked[widest_first[0], days]
    weight = np.where(np.isfinite(joined), _spread(joined), 0)
    for which in widest_first[1:]:
        score = stacked[which, days]
        if (held := np.isfinite(score).any(axis=0)).any():
            joined[:, held], weight[:, held] = _add(
                joined[:, held], weight[:, held], score[:, held]
            )
    return np.asarray(joined)


def _add(joined: Floats, weight: Floats, score: Floats) -> tuple[Floats, Floats]:
    """`weight` counts the scores behind `joined`. One that tells no banks apart counts nothing."""
    has, spread = np.isfinite(score), _spread(score)
    both = has & np.isfinite(joined) & (weight > 0)
    centre = _shrunk_mean(joined, both, 0)
    scale = np.sqrt(_shrunk_mean((joined - centre) ** 2, both, 1))
    standard = (joined - centre) / scale
    # Those who have both may be no fair sample of this score's holders, either.
    fresh = score - _shrunk_mean(score, both, 0)
    products = standard * fresh / np.where(spread > 0, spread, 1)
    agreement = np.clip(_shrunk_mean(products, both, _PRIOR_CORRELATION), 0, 1)
    variance = weight**2 + spread**2 + 2 * weight * spread * agreement
    mean = (weight * standard + fresh) / np.sqrt(np.where(both, variance, 1))
    updated = centre + scale * np.where(both, mean, fresh)
    return np.where(has, updated, joined), weight + np.where(has, spread, 0)


def _spread(score: Floats) -> Floats:
    """Near 1 for many holders, less for few or tied ones, and 0 for one alone."""
    has = np.isfinite(score)
    count = np.maximum(has.sum(axis=1, keepdims=True), 1)
    return np.asarray(np.sqrt(np.where(has, score**2, 0).sum(axis=1, keepdims=True) / count))


def _shrunk_mean(values: Floats, among: Bools, prior: float) -> Floats:
    total = np.where(among, values, 0).sum(axis=1, keepdims=True) + _PRIOR_BANKS * prior
    return np.asarray(total / (among.sum(axis=1, keepdims=True) + _PRIOR_BANKS))
