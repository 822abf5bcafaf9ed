"""Summary statistics, on simulated rates."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.summary_statistics import summarise


def rates(persistence, months=163):
    shocks = np.random.default_rng(0).normal(0, 0.001, months)
    return 0.02 + signal.lfilter([1], [1, -persistence], shocks)


def test_moments_match_pandas_across_gaps():
    series = pd.Series(np.exp(200 * rates(0.9)))
    series[[20, 21, 100]] = np.nan
    summary = summarise(series)
    assert summary.observations == 160
    assert summary.mean == pytest.approx(series.mean())
    assert summary.standard_deviation == pytest.approx(series.std())
    assert summary.skewness == pytest.approx(series.skew())
    assert summary.excess_kurtosis == pytest.approx(series.kurt())
    assert summary.autocorrelation == pytest.approx(series.autocorr())
    assert summary.unit_root.months == 78


def test_adf_without_lags_is_the_t_statistic_of_the_level():
    series = rates(0.5)
    test, line = summarise(series).unit_root, stats.linregress(series[:-1], np.diff(series))
    assert test.lags == 0
    assert test.statistic == pytest.approx(line.slope / line.stderr)
    assert test.p_value < 0.01
    # Spencer (2016), the note to Table 1, for the same 163 months.
    assert test.critical_value == pytest.approx(-2.877, abs=0.005)


def test_a_random_walk_keeps_its_unit_root():
    assert summarise(rates(1.0)).unit_root.p_value > 0.05


@pytest.mark.parametrize(
    ("series", "reason"),
    [
        (rates(0.5, 2), "4 month-ends"),
        (rates(0.5, 20), "24 month-ends"),
        (np.full(50, 0.013), "moves"),
        (np.append(np.full(50, 0.013), 0.9), "varies"),
    ],
)
def test_a_short_or_frozen_series_gets_its_mean_and_a_reason(series, reason):
    summary = summarise(series)
    assert summary.mean == pytest.approx(series.mean())
    assert summary.unit_root is None
    assert reason in summary.reason


def test_no_quotes():
    with pytest.raises(NotEnoughDataError):
        summarise([np.nan])
