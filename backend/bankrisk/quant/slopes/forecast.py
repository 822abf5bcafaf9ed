"""Next quarter's curve from eq. 10, and how such forecasts would have fared."""

from dataclasses import dataclass

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Floats
from bankrisk.quant.slopes.forwards import LONGEST_QUARTER, spread_at
from bankrisk.quant.slopes.least_squares import regress
from bankrisk.quant.slopes.panel import MIN_PAIRS, MIN_QUARTERS, TABLE_QUARTERS, Pairs

HORIZONS = (1, 3, 5, 10)
COVERAGE = 0.9
MIN_TEST_QUARTERS = 4
_LEAST_SCALE = 0.001


@dataclass(frozen=True)
class Forecaster:
    """`coefficients` are α and β [40, 2]. `error_range` [2, HORIZONS] holds the outer quantiles
    of past errors as multiples of the five-year spread, since wide spreads move more."""

    coefficients: Floats
    error_range: Floats

    def forwards(self, now: Floats) -> Floats:
        """Next quarter's g^0 to g^39 from today's curves [curves, 41]."""
        alphas, betas = self.coefficients.T
        return now[:, :1] + alphas + betas * (now[:, 1:] - now[:, :1])

    def spreads(self, now: Floats) -> tuple[Floats, Floats, Floats]:
        """The forecast and its interval's two ends, each [curves, HORIZONS]."""
        expected = horizon_spreads(self.forwards(now))
        low, high = expected + self.error_range[:, None, :] * _scale(now)
        return expected, low, high


@dataclass(frozen=True)
class Accuracy:
    """Root mean squared errors of eq. 10, of an unchanged curve, and of the forwards themselves.

    `p_value` tests that the first two are equal, on the quarters' mean squared errors.
    """

    years: float
    regression: float
    no_change: float
    expectations: float
    p_value: float
    coverage: float | None = None


@dataclass(frozen=True)
class Backtest:
    forwards: list[Accuracy]
    spreads: list[Accuracy]
    forecasts: int
    quarters: int


def horizon_spreads(forwards: Floats) -> Floats:
    return np.column_stack([spread_at(forwards, years) for years in HORIZONS])


def calibrate(pairs: Pairs) -> Forecaster:
    quarters = range(1, LONGEST_QUARTER + 1)
    coefficients = np.array([regress(pairs.outcome(n), pairs.slope(n)).params for n in quarters])
    fitted = Forecaster(coefficients, np.zeros((2, len(HORIZONS)))).forwards(pairs.now)
    errors = (horizon_spreads(pairs.then) - horizon_spreads(fitted)) / _scale(pairs.now)
    tail = (1 - COVERAGE) / 2
    return Forecaster(coefficients, np.quantile(errors, [tail, 1 - tail], axis=0))


def backtest(pairs: Pairs) -> Backtest:
    """Each quarter is forecast from the pairs whose outcome was known by then."""
    quarters = np.unique(pairs.quarters)
    tested = [q for q in quarters[MIN_QUARTERS:] if (pairs.quarters < q).sum() >= MIN_PAIRS]
    if len(tested) < MIN_TEST_QUARTERS:
        raise NotEnoughDataError(
            f"A test out of sample needs {MIN_TEST_QUARTERS} quarters after the first "
            f"{MIN_QUARTERS} quarters and {MIN_PAIRS} firm-quarters, and there are {len(tested)}."
        )
    test = pairs.take(pairs.quarters >= tested[0])
    predicted = np.empty((len(test.firms), LONGEST_QUARTER))
    covered = np.empty((len(test.firms), len(HORIZONS)))
    for quarter in tested:
        forecaster, rows = calibrate(pairs.take(pairs.quarters < quarter)), test.quarters == quarter
        predicted[rows] = forecaster.forwards(test.now[rows])
        _, low, high = forecaster.spreads(test.now[rows])
        actual = horizon_spreads(test.then[rows])
        covered[rows] = (low <= actual) & (actual <= high)

    errors = np.array([predicted, test.now[:, :-1], test.now[:, 1:]]) - test.then[:, :-1]
    return Backtest(
        forwards=[_accuracy(n / 4, errors[..., n - 1], test) for n in TABLE_QUARTERS],
        spreads=[
            _accuracy(years, spread_at(errors, years), test, coverage)
            for years, coverage in zip(HORIZONS, covered.mean(axis=0), strict=True)
        ],
        forecasts=len(test.firms),
        quarters=len(tested),
    )


def _accuracy(years: float, errors: Floats, test: Pairs, coverage: float | None = None) -> Accuracy:
    from scipy.stats import ttest_1samp

    gains = errors[1] ** 2 - errors[0] ** 2
    by_quarter = [gains[test.quarters == quarter].mean() for quarter in np.unique(test.quarters)]
    regression, no_change, expectations = np.sqrt((errors**2).mean(axis=1))
    p_value = float(ttest_1samp(by_quarter, 0).pvalue)
    return Accuracy(years, regression, no_change, expectations, p_value, coverage)


def _scale(now: Floats) -> Floats:
    return np.maximum(spread_at(now, 5), _LEAST_SCALE)[:, None]
