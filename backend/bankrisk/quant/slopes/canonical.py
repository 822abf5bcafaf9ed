"""Canonical correlations between two sets of variables, once a third is accounted for."""

from dataclasses import dataclass

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Bools, Floats, Ints
from bankrisk.quant.slopes.least_squares import standardised

ROWS_PER_VARIABLE = 3
# Slopes of one smooth curve are nearly collinear; directions this small are rounding.
_NEGLIGIBLE = 1e-6
_SIGN_DRAWS = 399
_WEIGHING_ROUNDS = 3
# Of the median row's size. A row that the controls fit exactly must not get all the weight.
_SMALLEST_ROW = 0.25


@dataclass(frozen=True)
class Canonical:
    """An entry per canonical pair, strongest first. Loadings are [variables, pairs].

    Bartlett's `chi_squared` tests that this correlation and all later ones are zero.
    `redundancies` are the mean share of an outcome's variance that a predictor variate explains.
    `robust_p_value` tests all the correlations at once without Bartlett's assumptions.
    """

    correlations: Floats
    chi_squared: Floats
    degrees_of_freedom: Floats
    p_values: Floats
    redundancies: Floats
    outcome_loadings: Floats
    predictor_loadings: Floats
    observations: int
    robust_p_value: float


def partial_canonical(
    outcomes: Floats, predictors: Floats, controls: Floats, clusters: Ints
) -> Canonical:
    """Both sets are [rows, variables] and are cleared of `controls`, which may have no columns.

    χ²_k = −(n − c − 1 − (p + q + 1)/2) Σ_{i≥k} ln(1 − ρ_i²), on (p − k)(q − k) degrees of freedom
    for k from 0, where c, p and q are the ranks of the three sets. Rows that share one of the
    `clusters` need not be independent for the robust test.
    """
    from scipy.special import chdtrc

    known = _basis(standardised(controls))
    left, right = (standardised(values) for values in (outcomes, predictors))
    left, right = (_cleared(values, known) for values in (left, right))
    left_basis, right_basis = _basis(left), _basis(right)
    rows, p, q = len(left), left_basis.shape[1], right_basis.shape[1]
    needed = known.shape[1] + 1 + ROWS_PER_VARIABLE * (p + q)
    if rows < needed:
        needed = controls.shape[1] + 1 + ROWS_PER_VARIABLE * (left.shape[1] + right.shape[1])
        raise NotEnoughDataError(
            f"So many variables need up to {needed} firm-quarters, and there are {rows}."
        )
    if not (p and q):
        raise NotEnoughDataError("The ratios or the slopes do not vary beyond what is known.")

    left_turn, correlations, right_turn = np.linalg.svd(left_basis.T @ right_basis, False)
    outcome_loadings = standardised(left).T @ left_basis @ left_turn / np.sqrt(rows)
    predictor_loadings = standardised(right).T @ right_basis @ right_turn.T / np.sqrt(rows)
    order = np.arange(len(correlations))
    # A pair's sign is arbitrary: make its heaviest outcome load positively.
    signs = np.sign(outcome_loadings[np.abs(outcome_loadings).argmax(axis=0), order])
    unexplained = np.log(np.maximum(1 - correlations**2, np.finfo(float).eps))
    weight = rows - known.shape[1] - 1 - (p + q + 1) / 2
    chi_squared = -weight * np.cumsum(unexplained[::-1])[::-1]
    freedom = (p - order) * (q - order)
    return Canonical(
        correlations=np.minimum(correlations, 1),
        chi_squared=chi_squared,
        degrees_of_freedom=freedom,
        p_values=chdtrc(freedom, chi_squared),
        redundancies=(outcome_loadings**2).mean(axis=0) * correlations**2,
        outcome_loadings=outcome_loadings * signs,
        predictor_loadings=predictor_loadings * signs,
        observations=rows,
        robust_p_value=_sign_flip_test(left_basis, right_basis, known, clusters),
    )


def _sign_flip_test(left: Floats, right: Floats, known: Floats, clusters: Ints) -> float:
    """How often Σρ² is as large after reversing the predictors of whole clusters at random.

    In a crisis both sides are large at once, for every bank, which Bartlett's test mistakes for
    correlation. Reversing signs keeps that, and destroys only a link in direction.
    """
    members = np.unique(clusters)[:, None] == clusters
    left, right, known = _evened(left, right, np.column_stack([known, np.ones(len(left))]), members)
    shocks = np.linalg.qr(right / np.sqrt(_unabsorbed(known))).Q
    signs = np.random.default_rng(0).choice([-1.0, 1.0], (_SIGN_DRAWS, len(members)))
    with_left, with_known = (
        np.tensordot(signs, [shocks[rows].T @ other[rows] for rows in members], axes=1)
        for other in (left, known)
    )
    # Reversed predictors must be cleared of the controls again.
    gram = np.eye(right.shape[1]) * (1 + _NEGLIGIBLE**2) - with_known @ with_known.mT
    traces = (with_left * np.linalg.solve(gram, with_left)).sum(axis=(1, 2))
    return float(1 + (traces >= ((left.T @ right) ** 2).sum()).sum()) / (1 + _SIGN_DRAWS)


def _evened(
    left: Floats, right: Floats, known: Floats, members: Bools
) -> tuple[Floats, Floats, Floats]:
    """Bases of the three, once all rows are of one size and a cluster's mean counts as one row.

    Otherwise one wild bank, or the shocks that banks share, leave the controls so few large
    directions that both sets must use the same ones, which passes for correlation.
    """
    weights = np.ones((len(left), 1))
    for _ in range(_WEIGHING_ROUNDS):
        basis = np.linalg.qr(weights * known).Q
        residuals = _cleared(weights * np.hstack([left, right]), basis) / _unabsorbed(basis)
        sizes = np.linalg.norm(residuals / residuals.std(axis=0), axis=1, keepdims=True)
        weights /= np.maximum(sizes / np.median(sizes), _SMALLEST_ROW)
    counts = members.sum(axis=1, keepdims=True)
    excess = members * (1 - counts**-0.5) / counts
    left, right, known = (
        weights * each - members.T @ (excess @ (weights * each)) for each in (left, right, known)
    )
    known = np.linalg.qr(known).Q
    return np.linalg.qr(_cleared(left, known)).Q, np.linalg.qr(_cleared(right, known)).Q, known


def _cleared(values: Floats, basis: Floats) -> Floats:
    return values - basis @ (basis.T @ values)


def _unabsorbed(basis: Floats) -> Floats:
    """One less each row's leverage: the share of its variance that its residual keeps."""
    return np.asarray(np.maximum(1 - (basis**2).sum(axis=1, keepdims=True), _NEGLIGIBLE))


def _basis(values: Floats) -> Floats:
    """Orthonormal columns that span standardised `values`."""
    if not values.size:
        return values
    vectors, sizes, _ = np.linalg.svd(values, full_matrices=False)
    return vectors[:, sizes > _NEGLIGIBLE * np.sqrt(len(values))]
