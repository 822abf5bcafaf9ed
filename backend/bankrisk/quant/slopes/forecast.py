"""Next quarter's curve, from eq. 10 or unchanged, and how such forecasts would have fared."""

from dataclasses import dataclass, replace

import numpy as np

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.arrays import Bools, Floats
from bankrisk.quant.slopes.forwards import LONGEST_QUARTER, spread_at
from bankrisk.quant.slopes.panel import MIN_PAIRS, MIN_QUARTERS, TABLE_QUARTERS, Pairs

HORIZONS = (1, 3, 5, 10)
COVERAGE = 0.9
MIN_TEST_QUARTERS = 4
_LEAST_SCALE = 0.001
_SIGNIFICANT = 0.05


@dataclass(frozen=True)
class Forecaster:
    """`coefficients` are α and β [40, 2]. `error_range` [2, HORIZONS] holds the outer quantiles
    of past errors as multiples of the five-year spread, since wide spreads move more.

    At the HORIZONS that are `unchanged` the forecast is today's spread, and the errors are its own.
    """

    coefficients: Floats
    error_range: Floats
    unchanged: Bools | None = None

    def forwards(self, now: Floats) -> Floats:
        """Next quarter's g^0 to g^39 from today's curves [curves, 41]."""
        alphas, betas = self.coefficients.T
        return now[:, :1] + alphas + betas * (now[:, 1:] - now[:, :1])

    def spreads(self, now: Floats) -> tuple[Floats, Floats, Floats]:
        """The forecast and its interval's two ends, each [curves, HORIZONS]."""
        expected = horizon_spreads(self.forwards(now))
        if self.unchanged is not None:
            expected = np.where(self.unchanged, horizon_spreads(now), expected)
        low, high = expected + self.error_range[:, None, :] * _scale(now)
        # A bond can yield less than the riskless curve, but no spread is forecast to start to.
        floor = np.minimum(horizon_spreads(now), 0.0)
        return np.maximum(expected, floor), np.maximum(low, floor), np.maximum(high, floor)


@dataclass(frozen=True)
class Accuracy:
    """Root mean squared errors of eq. 10, of an unchanged curve, and of the forwards themselves.

    `p_value` tests that the first two are equal, on the quarters' mean squared errors. The two
    coverages are of the regression's interval and of the one around no change.
    """

    years: float
    regression: float
    no_change: float
    expectations: float
    p_value: float
    coverage: float | None = None
    no_change_coverage: float | None = None

    @property
    def beats_no_change(self) -> bool:
        return bool(self.regression < self.no_change and self.p_value < _SIGNIFICANT)


@dataclass(frozen=True)
class Backtest:
    forwards: list[Accuracy]
    spreads: list[Accuracy]
    forecasts: int
    quarters: int


def horizon_spreads(forwards: Floats) -> Floats:
    return np.column_stack([spread_at(forwards, years) for years in HORIZONS])


def calibrate(pairs: Pairs) -> Forecaster:
    """Eq. 10 at every horizon."""
    slopes, outcomes = pairs.now[:, 1:] - pairs.now[:, :1], pairs.then[:, :-1] - pairs.now[:, :1]
    centred = slopes - slopes.mean(axis=0)
    variation = np.maximum((centred**2).sum(axis=0), np.finfo(float).eps ** 2)
    betas = (centred * outcomes).sum(axis=0) / variation
    coefficients = np.column_stack([(outcomes - betas * slopes).mean(axis=0), betas])
    return _with_errors(pairs, coefficients, np.zeros(len(HORIZONS), bool))


def choose(pairs: Pairs, record: Backtest | None) -> Forecaster:
    """No change, except at horizons where eq. 10 has beaten it out of sample beyond chance."""
    beaten = [row.beats_no_change for row in record.spreads] if record else [False] * len(HORIZONS)
    return _with_errors(pairs, calibrate(pairs).coefficients, ~np.array(beaten))


def _with_errors(pairs: Pairs, coefficients: Floats, unchanged: Bools) -> Forecaster:
    exact = Forecaster(coefficients, np.zeros((2, len(HORIZONS))), unchanged)
    errors = (horizon_spreads(pairs.then) - exact.spreads(pairs.now)[0]) / _scale(pairs.now)
    tail = (1 - COVERAGE) / 2
    low, high = np.quantile(errors, [tail, 1 - tail], axis=0)
    # After years in which spreads only fell, the interval must still hold its own forecast.
    return replace(exact, error_range=np.array([np.minimum(low, 0), np.maximum(high, 0)]))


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
    covered = np.empty((2, len(test.firms), len(HORIZONS)))
    for quarter in tested:
        known, rows = pairs.take(pairs.quarters < quarter), test.quarters == quarter
        forecaster = calibrate(known)
        predicted[rows] = forecaster.forwards(test.now[rows])
        still = _with_errors(known, forecaster.coefficients, np.ones(len(HORIZONS), bool))
        actual = horizon_spreads(test.then[rows])
        for place, rival in enumerate((forecaster, still)):
            _, low, high = rival.spreads(test.now[rows])
            covered[place, rows] = (low <= actual) & (actual <= high)

    errors = np.array([predicted, test.now[:, :-1], test.now[:, 1:]]) - test.then[:, :-1]
    return Backtest(
        forwards=[_accuracy(n / 4, errors[..., n - 1], test) for n in TABLE_QUARTERS],
        spreads=[
            _accuracy(years, spread_at(errors, years), test, *coverages)
            for years, coverages in zip(HORIZONS, covered.mean(axis=1).T, strict=True)
        ],
        forecasts=len(test.firms),
        quarters=len(tested),
    )


def _accuracy(years: float, errors: Floats, test: Pairs, *coverages: float) -> Accuracy:
    from scipy.stats import ttest_1samp

    gains = errors[1] ** 2 - errors[0] ** 2
    by_quarter = [gains[test.quarters == quarter].mean() for quarter in np.unique(test.quarters)]
    regression, no_change, expectations = np.sqrt((errors**2).mean(axis=1))
    p_value = float(ttest_1samp(by_quarter, 0).pvalue)
    return Accuracy(years, regression, no_change, expectations, p_value, *coverages)


def _scale(now: Floats) -> Floats:
    return np.maximum(spread_at(now, 5), _LEAST_SCALE)[:, None]
