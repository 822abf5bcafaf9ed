"""The prior of joint distress: which banks fail together under a multivariate t."""

from dataclasses import dataclass

import numpy as np

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.arrays import Bools, Floats

MIN_SHARED_DAYS = 20
SMALLEST_POD = 1e-6
# The share of draws whose radius is as rare as the safest bank's long-run PoD.
TAIL_SHARE = 0.2
# Far below anything the draws resolve: it only keeps a state possible.
TRACE_MASS = 1e-12
# Powers of two. A cell of the conditional matrix rests on fewer draws than a total does.
HISTORY_DRAWS = 15
MATRIX_DRAWS = 18


@dataclass(frozen=True)
class DistressPrior:
    """Standing parameters. A bank whose long-run PoD is NaN takes no part."""

    long_run_pods: Floats
    """[banks] They fix each bank's distress threshold."""
    correlation: Floats
    """[banks, banks]"""
    degrees_of_freedom: float = 5.0

    def __post_init__(self) -> None:
        if not 1 <= self.degrees_of_freedom < np.inf:
            raise InvalidRequestError("The prior needs one degree of freedom or more, such as 5.")


@dataclass(frozen=True)
class DistressStates:
    """The distinct patterns of distress among the draws, and their prior probabilities."""

    distressed: Floats
    """[states, banks] 1 or 0."""
    mass: Floats
    """[states]"""
    modelled: Bools
    """[banks]"""


def calibrate_prior(
    pods: Floats, changes: Floats, degrees_of_freedom: float = 5.0
) -> DistressPrior:
    """Long-run PoDs as the means of `pods` [days, banks]; correlation from `changes`.

    `changes` [any days, banks] are share returns or, without those, changes in log PoD. Each pair
    is correlated on the days it shares; a pair with too few takes the mean of the others.
    """
    quotes = np.isfinite(pods).sum(axis=0)
    long_run = np.nansum(pods, axis=0) / np.where(quotes > 0, quotes, np.nan)

    known = np.isfinite(changes).astype(np.float64)
    values = np.where(known > 0, changes, 0.0)
    shared, sums = known.T @ known, values.T @ known
    with np.errstate(invalid="ignore", divide="ignore"):
        squares = (values**2).T @ known - sums**2 / shared
        correlation = (values.T @ values - sums * sums.T / shared) / np.sqrt(squares * squares.T)
    measured = np.isfinite(correlation) & (shared >= MIN_SHARED_DAYS)
    np.fill_diagonal(measured, False)
    if (quotes > 0).sum() < 2 or not measured.any():
        raise NotEnoughDataError(
            f"Joint distress needs two banks with default probabilities, and {MIN_SHARED_DAYS} "
            "days on which two banks' prices or spreads both moved. Import a longer history."
        )
    correlation = np.where(measured, correlation, correlation[measured].mean())
    np.fill_diagonal(correlation, 1.0)
    # Correlations measured on different days need not be consistent with each other.
    loadings = _loadings(correlation)
    return DistressPrior(long_run, loadings @ loadings.T, degrees_of_freedom)


def distress_states(prior: DistressPrior, log2_draws: int = HISTORY_DRAWS) -> DistressStates:
    """Reduce a fixed set of Sobol draws to states, which stand in for all 2^banks cells.

    Pass `MATRIX_DRAWS` for one day's conditional matrix.
    """
    from scipy import special
    from scipy.stats import qmc

    modelled = np.isfinite(prior.long_run_pods)
    banks, freedom = int(modelled.sum()), prior.degrees_of_freedom
    uniform = qmc.Sobol(banks + 1, rng=0).random_base2(log2_draws).clip(1e-12, 1 - 1e-12)
    pods = prior.long_run_pods[modelled].clip(SMALLEST_POD, 1 - SMALLEST_POD)
    # Importance sampling: plain draws would almost never see a PoD of a few basis points.
    power = max(np.log(pods.min()) / np.log(TAIL_SHARE), 1.0)
    weights = uniform[:, 0] ** (power - 1)
    # A t vector is a uniform direction times a radius, with ν / (ν + radius²) Beta-distributed.
    inner = special.betaincinv(freedom / 2, banks / 2, uniform[:, 0] ** power)
    normal = special.ndtri(uniform[:, 1:])
    stretch = np.sqrt(freedom * (1 / inner - 1)) / np.linalg.norm(normal, axis=1)
    loadings = _loadings(prior.correlation[np.ix_(modelled, modelled)])
    drawn = stretch[:, None] * (normal @ loadings.T) < special.stdtrit(freedom, pods)

    # Every bank must be able to fail alone and to survive alone, or some PoDs are out of reach.
    alone = np.vstack([np.zeros(banks, dtype=bool), np.eye(banks, dtype=bool)])
    packed = np.packbits(np.vstack([drawn, alone, ~alone]), axis=1)
    masses = np.concatenate([weights / weights.sum(), np.full(2 * len(alone), TRACE_MASS)])
    patterns, state = np.unique(packed, axis=0, return_inverse=True)
    distressed = np.zeros((len(patterns), len(modelled)), order="F")
    distressed[:, modelled] = np.unpackbits(patterns, axis=1, count=banks)
    return DistressStates(distressed, np.bincount(state.ravel(), masses) / masses.sum(), modelled)


def _loadings(correlation: Floats) -> Floats:
    """Rows of unit length whose products give the correlation, largest factor first."""
    variances, vectors = np.linalg.eigh(correlation)
    # An eigenvector's sign is arbitrary, and would otherwise change the draws between machines.
    vectors *= np.where(vectors[0] < 0, -1, 1)
    loadings = (vectors * np.sqrt(np.maximum(variances, 1e-6)))[:, ::-1]
    return loadings / np.linalg.norm(loadings, axis=1, keepdims=True)
