"""Least-squares inference when errors are shared within a few clusters of unequal weight.

The usual clustered error collapses when one cluster steers the fit, because the fit then leaves
that cluster no residual. The jackknife (CR3) and the restricted wild cluster bootstrap do not.
"""

from dataclasses import dataclass

import numpy as np

from bankrisk.quant.arrays import Bools, Floats

DRAWS = 999
_SINGULAR = 1e-11
# Where one cluster rules, the jackknife already errs on the large side.
_LEAST_FREEDOM = 4
# Of the estimate: a smaller move changes nothing that a reader would conclude.
_MATERIAL = 0.25


@dataclass(frozen=True)
class DecidingRow:
    """The row that a result rests on, and the result `without` it. No `period` is a whole firm."""

    firm: str
    period: str | None
    without: float


@dataclass(frozen=True)
class Jackknife:
    """`without` [clusters, columns] holds the estimates that leave out each cluster in turn.

    `shares` [clusters, columns] says how much of the evidence on a coefficient each cluster holds.
    """

    values: Floats
    without: Floats
    shares: Floats

    @property
    def errors(self) -> Floats:
        """√((G − 1)/G Σ (β without g − β)²), over the G clusters."""
        squares = ((self.without - self.values) ** 2).mean(axis=0)
        return np.asarray(np.sqrt((len(self.without) - 1) * squares))

    @property
    def freedom(self) -> Floats:
        """One less than the effective number of clusters, 1/Σ share²: G if all are alike."""
        effective = 1 / np.maximum((self.shares**2).sum(axis=0), _SINGULAR)
        return np.minimum(np.maximum(effective - 1, _LEAST_FREEDOM), len(self.without) - 1)

    @property
    def margins(self) -> Floats:
        """Half the width of each 95% interval, by Student's t."""
        from scipy.special import stdtrit

        return np.asarray(stdtrit(self.freedom, 0.975) * self.errors)


def jackknife(outcome: Floats, design: Floats, clusters: np.ndarray) -> Jackknife:
    """`design` holds its own constant. Clusters are in sorted order in the result."""
    columns, scale = _unit_columns(design)
    grams, sums = _by_cluster(outcome, columns, clusters)
    gram, total = grams.sum(axis=0), sums.sum(axis=0)
    without = np.einsum("gij,gj->gi", _inverse(gram - grams), total - sums)
    inverse = _inverse(gram)
    evidence = np.diagonal(inverse @ grams @ inverse, axis1=1, axis2=2)
    shares = evidence / np.maximum(evidence.sum(axis=0), _SINGULAR)
    return Jackknife(inverse @ total / scale, without / scale, shares)


def overturns(whole: Jackknife, rest: Jackknife, column: int) -> bool:
    """Whether what the rest lacks moves an estimate by over a quarter, and by over their error."""
    values = np.array([whole.values[column], rest.values[column]])
    return bool(np.ptp(values) > max(rest.errors[column], _MATERIAL * np.abs(values).max()))


def weightiest_row(outcome: Floats, design: Floats, tested: Bools) -> int:
    """The row whose removal moves the tested coefficients most, in Cook's metric."""
    columns, _ = _unit_columns(design)
    inverse = _inverse(columns.T @ columns)
    pulls = columns @ inverse
    residuals = outcome - columns @ (outcome @ pulls)
    remaining = np.maximum(1 - (pulls * columns).sum(axis=1), _SINGULAR)
    moves = pulls[:, tested] * (residuals / remaining)[:, None]
    return int(np.argmax(((moves @ _inverse(inverse[np.ix_(tested, tested)])) * moves).sum(axis=1)))


def wild_p_value(
    outcome: Floats, design: Floats, tested: Bools, clusters: np.ndarray, draws: int = DRAWS
) -> float:
    """Of the hypothesis that the tested columns' coefficients are all zero.

    It is how often Wald's statistic is as large once the residuals of the model without those
    columns have been reversed, cluster by cluster, at random. The draws are seeded.
    """
    columns, _ = _unit_columns(design)
    kept = columns[:, ~tested]
    residuals = outcome - kept @ (_inverse(kept.T @ kept) @ (kept.T @ outcome))
    grams, scores = _by_cluster(residuals, columns, clusters)
    gram = grams.sum(axis=0)
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (draws + 1, len(scores)))
    signs[0] = 1  # the data as they are

    estimates = signs @ scores @ _inverse(gram)
    # How far the tested estimates move without each cluster: [draws, clusters, tested].
    reach = _inverse(gram - grams)[:, tested]
    moves = signs[:, :, None] * np.einsum("gij,gj->gi", reach, scores)
    moves -= np.tensordot(estimates, reach @ grams, axes=(1, 2))
    found, covariances = estimates[:, tested], moves.mT @ moves
    floor = _SINGULAR * np.trace(covariances, axis1=1, axis2=2) + np.finfo(float).tiny
    covariances += floor[:, None, None] * np.eye(found.shape[1])
    statistics = (found * np.linalg.solve(covariances, found[..., None])[..., 0]).sum(axis=1)
    return float(np.mean(statistics >= statistics[0] * (1 - 1e-9)))


def _by_cluster(outcome: Floats, columns: Floats, clusters: np.ndarray) -> tuple[Floats, Floats]:
    """X'X and X'y of each cluster."""
    order = np.argsort(clusters, kind="stable")
    starts = np.unique(clusters[order], return_index=True)[1]
    parts = np.split(np.column_stack([columns, outcome])[order], starts[1:])
    products = np.array([part.T @ part for part in parts])
    return products[:, :-1, :-1], products[:, :-1, -1]


def _unit_columns(design: Floats) -> tuple[Floats, Floats]:
    """So that one threshold tells a singular matrix, whatever the regressors' units."""
    lengths = np.linalg.norm(design, axis=0)
    scale = np.where(lengths > 0, lengths, 1.0)
    return design / scale, scale


def _inverse(grams: Floats) -> Floats:
    """A coefficient that one cluster alone identifies is zero without it, so its error is large."""
    return np.asarray(np.linalg.pinv(grams, _SINGULAR, hermitian=True))
