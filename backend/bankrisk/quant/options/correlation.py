"""How closely a bank's PoD and its CDS spread move together (Matros and Vilsmeier, Table 3)."""

from dataclasses import dataclass

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Floats

LEAST_DAYS = 20


@dataclass(frozen=True)
class Correlation:
    """Of levels, over the days on which both series are known."""

    pearson: float
    spearman: float
    days: int


def correlate(pods: Floats, spreads: Floats) -> Correlation:
    """Both series are on the same dates, NaN where missing."""
    from scipy.stats import pearsonr, spearmanr

    both = np.isfinite(pods) & np.isfinite(spreads)
    pods, spreads = pods[both], spreads[both]
    if len(pods) < LEAST_DAYS or np.ptp(pods) == 0 or np.ptp(spreads) == 0:
        raise NotEnoughDataError(
            f"A correlation needs {LEAST_DAYS} days with both a PoD and a CDS spread, "
            "and neither may be constant."
        )
    return Correlation(
        pearson=float(pearsonr(pods, spreads).statistic),
        spearman=float(spearmanr(pods, spreads).statistic),
        days=len(pods),
    )
