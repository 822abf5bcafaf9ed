"""Summary statistics of monthly default rates (Spencer 2016, Table 1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Floats

MIN_FOR_SHAPE = 4
MIN_FOR_ADF = 24


@dataclass(frozen=True)
class UnitRootTest:
    """Augmented Dickey-Fuller test with a constant. A small p-value says the series reverts."""

    statistic: float
    p_value: float
    critical_value: float  # at 5%
    lags: int  # chosen by BIC
    months: int  # in the longest run without a gap, which is what is tested


@dataclass(frozen=True)
class Summary:
    """One series, in its own unit. A statistic is None when `reason` says what it lacks."""

    observations: int
    mean: float
    standard_deviation: float | None = None
    skewness: float | None = None
    excess_kurtosis: float | None = None
    autocorrelation: float | None = None  # between neighbouring months
    unit_root: UnitRootTest | None = None
    reason: str | None = None


def summarise(monthly: ArrayLike) -> Summary:
    """Describe one tenor's rates on consecutive month-ends, with NaN for a missing month.

    Deviation, skewness and kurtosis carry the usual small-sample corrections.
    """
    from scipy import stats

    series = np.asarray(monthly, dtype=np.float64)
    values = series[np.isfinite(series)]
    if not values.size:
        raise NotEnoughDataError("Summary statistics need at least one month-end with a quote.")
    mean = float(values.mean())
    if values.size < MIN_FOR_SHAPE:
        return Summary(values.size, mean, reason=f"The rest needs {MIN_FOR_SHAPE} month-ends.")
    if not _moves(values):
        return Summary(values.size, mean, 0.0, reason="The rest needs a rate that moves.")
    unit_root = _unit_root_test(_longest_run(series))
    lacks = f"The ADF test needs {MIN_FOR_ADF} month-ends in a row over which the rate varies."
    return Summary(
        observations=values.size,
        mean=mean,
        standard_deviation=float(values.std(ddof=1)),
        skewness=float(stats.skew(values, bias=False)),
        excess_kurtosis=float(stats.kurtosis(values, bias=False)),
        autocorrelation=_autocorrelation(series),
        unit_root=unit_root,
        reason=None if unit_root else lacks,
    )


def _moves(values: Floats) -> bool:
    return bool(np.ptp(values) > 1e-10 * np.abs(values).max())


def _autocorrelation(series: Floats) -> float | None:
    paired = np.isfinite(series[1:]) & np.isfinite(series[:-1])
    later, earlier = series[1:][paired], series[:-1][paired]
    if later.size < MIN_FOR_SHAPE - 1 or not (_moves(later) and _moves(earlier)):
        return None
    return float(np.corrcoef(later, earlier)[0, 1])


def _longest_run(series: Floats) -> Floats:
    """The longest stretch without a gap; the latest, if several tie."""
    edges = np.flatnonzero(np.diff(np.isfinite(series), prepend=False, append=False))
    start, end = max(edges.reshape(-1, 2)[::-1], key=lambda run: run[1] - run[0])
    return series[start:end]


def _unit_root_test(run: Floats) -> UnitRootTest | None:
    from statsmodels.tsa.stattools import adfuller

    if run.size < MIN_FOR_ADF or not (_moves(run[:-1]) and _moves(np.diff(run))):
        return None
    test = adfuller(run, maxlag=min(12, run.size // 8), autolag="BIC", result_object=True)
    if not np.isfinite(test.statistic):
        return None
    return UnitRootTest(
        statistic=float(test.statistic),
        p_value=float(test.pvalue),
        critical_value=float(test.critical_values["5%"]),
        lags=int(test.lags),
        months=run.size,
    )
