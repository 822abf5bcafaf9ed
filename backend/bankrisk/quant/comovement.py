"""How banks' distances to default move together, and who moves first (Spencer 2016, section 4.2).

Both functions take a panel: each bank's distances on the same consecutive month-ends, oldest
first, with NaN for gaps. They use its largest block of banks and months without a gap.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.arrays import Floats

MIN_COMPONENT_MONTHS = 12
MIN_VAR_MONTHS = 24
MONTHS_PER_COEFFICIENT = 3


@dataclass(frozen=True)
class Block:
    """The part of a panel that was used."""

    banks: tuple[str, ...]
    months: slice  # positions in the panel
    left_out: tuple[str, ...]


@dataclass(frozen=True)
class CommonComponent:
    """The first principal component of the covariance of the banks' distances."""

    block: Block
    explained: float  # share of the total variance
    loadings: dict[str, float]  # of unit length, with a positive sum
    explained_by_bank: dict[str, float]  # share of each bank's own variance
    # The banks' mean fitted distance, by month of the panel; NaN outside the block.
    level: Floats


@dataclass(frozen=True)
class GrangerTest:
    """Whether one bank's past helps to predict another, given every other bank's past."""

    cause: str
    effect: str
    statistic: float  # F
    p_value: float
    adjusted_p_value: float  # Holm's, over all pairs: the one to judge by


@dataclass(frozen=True)
class VectorAutoregression:
    """Each bank's distance regressed on a constant and all banks' earlier distances."""

    block: Block
    lags: int
    bic: dict[int, float]  # by lag order, on the same months; here lower is better
    coefficients: Floats  # [lag, effect, cause], banks as in `block`
    shock_correlation: Floats  # [bank, bank]: what moves together within the month
    granger: tuple[GrangerTest, ...]


def common_component(panel: Mapping[str, Floats]) -> CommonComponent:
    """The one factor that explains most of the banks' distances."""
    block, distances = _largest_block(panel, MIN_COMPONENT_MONTHS)
    centred = distances - distances.mean(axis=0)
    _, sizes, directions = np.linalg.svd(centred, full_matrices=False)
    loadings = directions[0] if directions[0].sum() >= 0 else -directions[0]
    level = np.full(len(panel[block.banks[0]]), np.nan)
    level[block.months] = distances.mean() + centred @ loadings * loadings.mean()
    own_shares = (sizes[0] * loadings) ** 2 / (centred**2).sum(axis=0)
    return CommonComponent(
        block=block,
        explained=float(sizes[0] ** 2 / (sizes @ sizes)),
        loadings=dict(zip(block.banks, loadings.tolist(), strict=True)),
        explained_by_bank=dict(zip(block.banks, own_shares.tolist(), strict=True)),
        level=level,
    )


def common_level(distances: Floats, means: Floats, loadings: Floats) -> Floats:
    """`CommonComponent.level` on any days [days, banks], by least squares on the banks present.

    NaN on a day with fewer than two.
    """
    present = np.isfinite(distances)
    deviations = np.where(present, distances - means, 0.0)
    weight = np.where(present.sum(axis=1) >= 2, (present * loadings**2).sum(axis=1), np.nan)
    return np.asarray(means.mean() + (deviations * loadings).sum(axis=1) / weight * loadings.mean())


def fit_var(panel: Mapping[str, Floats], max_lags: int = 4) -> VectorAutoregression:
    """A VAR in levels with its order chosen by BIC, and Granger tests between every two banks.

    Orders that would leave fewer than three months for each coefficient are not tried.
    """
    from statsmodels.tsa.vector_ar.var_model import VAR

    if max_lags < 1:
        raise InvalidRequestError("A VAR needs at least one lag.")
    block, distances = _largest_block(panel, MIN_VAR_MONTHS)
    months, banks = distances.shape
    orders = [lags for lags in range(1, max_lags + 1) if _months_needed(banks, lags) <= months]
    if not orders:
        raise NotEnoughDataError(
            f"A VAR of {banks} banks needs {_months_needed(banks, 1)} month-ends in common; these "
            f"have {months}. Use a longer history or a smaller peer group."
        )
    if np.linalg.matrix_rank(np.corrcoef(np.diff(distances, axis=0).T), tol=1e-8) < banks:
        raise NotEnoughDataError(
            "A VAR needs banks whose distances differ, but one here is a copy or a mix of others."
        )
    bic = {lags: float(VAR(distances[orders[-1] - lags :]).fit(lags).bic) for lags in orders}
    lags = min(orders, key=bic.__getitem__)
    fit = VAR(distances).fit(lags)
    granger = _granger_tests(block.banks, distances, lags)
    return VectorAutoregression(block, lags, bic, fit.coefs, fit.resid_corr, granger)


def _months_needed(banks: int, lags: int) -> int:
    return MONTHS_PER_COEFFICIENT * (banks * lags + 1) + lags


def _granger_tests(banks: tuple[str, ...], distances: Floats, lags: int) -> tuple[GrangerTest, ...]:
    """F tests with one spare, untested lag (Toda and Yamamoto 1995).

    Distances are close to random walks, on which the plain test finds causes that are not there.
    """
    from statsmodels.regression.linear_model import OLS
    from statsmodels.tsa.tsatools import lagmat

    past, present = lagmat(distances, lags + 1, trim="both", original="sep")
    design = np.column_stack([past, np.ones(len(past))])
    equations = [OLS(column, design).fit() for column in present.T]
    columns = np.eye(design.shape[1])[: len(banks) * lags]
    pairs = list(permutations(range(len(banks)), 2))
    tests = [equations[effect].f_test(columns[cause :: len(banks)]) for cause, effect in pairs]
    adjusted = holm_adjusted(np.array([float(test.pvalue) for test in tests]))
    return tuple(
        GrangerTest(
            banks[cause], banks[effect], float(test.fvalue), float(test.pvalue), float(holm)
        )
        for (cause, effect), test, holm in zip(pairs, tests, adjusted, strict=True)
    )


def holm_adjusted(p_values: Floats) -> Floats:
    """Holm's step-down. statsmodels' forces a garbage collection, which stalls a large process."""
    order = np.argsort(p_values)
    stepped = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(stepped, 1)[np.argsort(order)]


def _largest_block(panel: Mapping[str, Floats], min_months: int) -> tuple[Block, Floats]:
    """The run of months, with the banks that cover it and move in it, that holds most values."""
    if len({len(series) for series in panel.values()}) > 1:
        raise InvalidRequestError("Every bank's distances must be given on the same month-ends.")
    values = np.array(list(panel.values()), dtype=np.float64, ndmin=2).T
    best_size, months, chosen = 0, slice(0), np.zeros(len(panel), dtype=bool)
    for start in range(len(values) - min_months + 1):
        later = values[start:]
        covered = np.logical_and.accumulate(np.isfinite(later))
        changes = np.cumsum(np.diff(later, axis=0, prepend=later[:1]) != 0, axis=0)
        usable = covered & (changes >= min_months // 2)
        lengths, counts = np.arange(1, len(later) + 1), usable.sum(axis=1)
        sizes = lengths * counts * ((lengths >= min_months) & (counts >= 2))
        last = int(sizes.argmax())
        if sizes[last] >= max(best_size, 1):
            best_size, months, chosen = sizes[last], slice(start, start + last + 1), usable[last]
    if not best_size:
        raise NotEnoughDataError(
            f"This needs two banks whose distances move over the same {min_months} month-ends "
            "in a row."
        )
    banks = tuple(bank for bank, kept in zip(panel, chosen, strict=True) if kept)
    left_out = tuple(bank for bank in panel if bank not in banks)
    return Block(banks, months, left_out), values[months][:, chosen]
