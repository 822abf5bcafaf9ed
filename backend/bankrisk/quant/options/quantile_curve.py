"""A rising quantile smoothing spline (Koenker, Ng and Portnoy, 1994)."""

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Floats, Ints

# The penalty in standard errors of the quantile's score: about what noise alone would gain from
# one bend in a curve of 90 steps, so that only real bends survive.
SMOOTHING = 10.0
MOST_VALUES_A_STEP = 100


def rising_quantile_curve(steps: Ints, values: Floats, level: float, size: int) -> Floats:
    """The non-negative, non-decreasing curve q on 0 ... size − 1 that minimises

        Σ check(value − q[step]) + penalty × Σ |q[j + 1] − 2 q[j] + q[j − 1]|

    It is solved as the dual linear programme, which has one row for each step however many values
    there are; the curve is that programme's multipliers.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    penalty = SMOOTHING * np.sqrt(len(values) * level * (1 - level))
    # PoDs span many orders of magnitude. How far above the curve a value lies does not matter.
    scale = float(np.quantile(values, level)) or float(values.max()) or 1.0
    steps, scaled, weights = _thinned(steps, np.minimum(values / scale, 1e6))
    count, identity = len(scaled), np.eye(size)
    blocks = [
        sparse.csc_array((np.ones(count), (steps, np.arange(count))), shape=(size, count)),
        sparse.csc_array(np.diff(identity, n=2, axis=1)),
        sparse.csc_array(np.diff(identity, axis=1, prepend=0.0 * identity[:, :1])),
    ]
    limits = [
        np.outer(weights, [level - 1, level]),
        np.tile([-penalty, penalty], (size - 2, 1)),
        np.tile([0.0, np.inf], (size, 1)),
    ]
    solution = linprog(
        np.concatenate([-scaled, np.zeros(2 * size - 2)]),
        A_eq=sparse.hstack(blocks),
        b_eq=np.zeros(size),
        bounds=np.concatenate(limits),
        options={"presolve": False},
    )
    if not solution.success:
        raise NotEnoughDataError(f"No {level:.0%} quantile curve was found: {solution.message}")
    return np.maximum.accumulate(np.maximum(-solution.eqlin.marginals, 0.0)) * scale


def _thinned(steps: Ints, values: Floats) -> tuple[Ints, Floats, Floats]:
    """Stand evenly spaced order statistics, with weights, in for a crowded step's values.

    The programme's time grows with the square of its size; this moves a level by 0.5% at most.
    """
    kept, weights = [], []
    for step in np.unique(steps):
        rows = np.flatnonzero(steps == step)
        count = min(len(rows), MOST_VALUES_A_STEP)
        ranks = ((np.arange(count) + 0.5) * len(rows) / count).astype(np.int64)
        kept.append(rows[np.argsort(values[rows])[ranks]])
        weights.append(np.full(count, len(rows) / count))
    rows = np.concatenate(kept)
    return steps[rows], values[rows], np.concatenate(weights)
