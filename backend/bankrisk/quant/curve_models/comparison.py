"""Which of two curve models describes a bank better (Spencer 2016, appendix B)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.arrays import Floats
from bankrisk.quant.curve_models.calibration import MIN_RMSE
from bankrisk.quant.curve_models.results import CurveFit
from bankrisk.quant.curve_models.uncertainty import variance_of_sum

NESTED_PAIRS = ({"df", "black_cox"}, {"ols", "cir"})
SIGNIFICANCE = 0.05
# The Schwarz statistic approximates a log Bayes factor; 3 is odds of about 20 to 1.
STRONG_EVIDENCE = 3.0


@dataclass(frozen=True)
class Comparison:
    """A test between two fits. Positive statistics favour `model`, negative ones `rival`."""

    model: str
    rival: str
    test: str  # "schwarz" or "vuong"
    statistic: float
    p_value: float | None  # two-sided; the Schwarz statistic has none
    preferred: str | None  # None is a tie
    # Vuong's statistic if months were independent, as the paper takes them. Usually too large.
    unadjusted_statistic: float | None = None


def compare(fits: Iterable[CurveFit]) -> tuple[Comparison, ...]:
    """Test every pair of fits to the same rates: Schwarz if one nests the other, else Vuong."""
    return tuple(
        (schwarz_test if {fit.model, rival.model} in NESTED_PAIRS else vuong_test)(fit, rival)
        for fit, rival in combinations(fits, 2)
    )


def schwarz_test(fit: CurveFit, rival: CurveFit) -> Comparison:
    """Half the difference in BIC.

    It counts every rate as independent evidence, so it leans towards the larger model when
    errors persist.
    """
    _require_same_sample(fit, rival)
    statistic = (fit.bic - rival.bic) / 2
    leader = fit.model if statistic > 0 else rival.model
    preferred = leader if abs(statistic) > STRONG_EVIDENCE else None
    return Comparison(fit.model, rival.model, "schwarz", statistic, None, preferred)


def vuong_test(fit: CurveFit, rival: CurveFit) -> Comparison:
    """The t-statistic of the mean monthly difference in log-likelihood (Vuong 1989).

    Its variance and degrees of freedom allow for correlation between months. As in the paper,
    parameters are not charged for.
    """
    from scipy.special import stdtr

    _require_same_sample(fit, rival)
    gains = _monthly_log_likelihood(fit) - _monthly_log_likelihood(rival)
    independent = gains.size * gains.var(ddof=1)
    if independent < 1e-12:  # the same fitted curves, as DF with no lag and Black-Cox have
        return Comparison(fit.model, rival.model, "vuong", 0.0, 1.0, None, 0.0)
    variance, freedom = variance_of_sum(gains)
    statistic = float(gains.sum() / math.sqrt(variance))
    p_value = float(2 * stdtr(freedom, -abs(statistic)))
    leader = fit.model if statistic > 0 else rival.model
    preferred = leader if p_value < SIGNIFICANCE else None
    unadjusted = float(gains.sum() / math.sqrt(independent))
    return Comparison(fit.model, rival.model, "vuong", statistic, p_value, preferred, unadjusted)


def _monthly_log_likelihood(fit: CurveFit) -> Floats:
    variance = max(fit.rmse, MIN_RMSE) ** 2
    terms = -(math.log(2 * math.pi * variance) + fit.residuals**2 / variance) / 2
    return np.nansum(terms, axis=(1, 2))[np.isfinite(terms).any(axis=(1, 2))]


def _require_same_sample(fit: CurveFit, rival: CurveFit) -> None:
    same_cells = np.array_equal(np.isnan(fit.residuals), np.isnan(rival.residuals))
    if not (same_cells and np.array_equal(fit.weights, rival.weights)):
        raise InvalidRequestError("Models can be compared only when fitted to the same rates.")
