import numpy as np
import pytest
from numpy.testing import assert_allclose

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.systemic.absorption import absorption_ratio


def equicorrelated(correlation, days, banks):
    draws = np.random.default_rng(0).standard_normal((days, banks + 1))
    return np.sqrt(correlation) * draws[:, :1] + np.sqrt(1 - correlation) * draws[:, 1:]


@pytest.mark.parametrize(("banks", "factors"), [(2, 1), (10, 2), (19, 4)])
@pytest.mark.parametrize("correlation", [0.0, 0.5, 1.0])
def test_equal_correlations_match_the_closed_form(correlation, banks, factors):
    # One eigenvalue is 1 + (banks - 1) × correlation, and the others 1 - correlation.
    expected = correlation + factors * (1 - correlation) / banks
    result = absorption_ratio(equicorrelated(correlation, 40_000, banks), window=40_000)
    assert result.ratio[-1] == pytest.approx(expected, abs=0.01)
    assert result.factors[-1] == factors


def test_more_banks_than_days_give_the_ratio_of_their_covariance():
    returns = np.random.default_rng(0).normal(size=(30, 50))
    variances = np.linalg.eigvalsh(np.cov(returns.T))
    ratio = absorption_ratio(returns, window=30).ratio[-1]
    assert ratio == pytest.approx(variances[-10:].sum() / variances.sum(), rel=1e-10)


def test_a_later_first_row_gives_the_same_days_and_still_sees_a_bank_leave_on_it():
    returns = np.random.default_rng(0).normal(size=(150, 4))
    returns[120:, 0] = np.nan
    whole, late = (absorption_ratio(returns, 100, first_row=row) for row in (0, 124))
    assert np.isnan(late.ratio[:124]).all()
    assert late.ratio[124:].tolist() == whole.ratio[124:].tolist()
    assert np.flatnonzero(late.membership_changed).tolist() == [124]


def test_each_day_uses_its_own_window():
    returns = equicorrelated(0.3, 100, 5) + 7
    spectra = [np.linalg.eigvalsh(np.cov(returns[end - 30 : end].T)) for end in range(30, 101)]
    expected = [np.nan] * 29 + [spectrum[-1] / spectrum.sum() for spectrum in spectra]
    assert_allclose(absorption_ratio(returns, 30).ratio, expected)


def test_a_holiday_keeps_a_bank_and_a_failure_is_flagged():
    returns = equicorrelated(0.3, 200, 4)
    returns[120:122, 0] = returns[150:, 1] = np.nan
    result = absorption_ratio(returns, 100)
    assert np.flatnonzero(result.membership_changed).tolist() == [154]
    assert result.banks[[153, 154]].tolist() == [4, 3]
    assert np.isfinite(result.ratio[99:]).all()


def test_frozen_prices_or_a_single_bank_have_no_ratio():
    assert np.isnan(absorption_ratio(np.zeros((40, 3)), 30).ratio).all()
    assert np.isnan(absorption_ratio(equicorrelated(0, 40, 1), 30).ratio).all()
    with pytest.raises(InvalidRequestError, match="window"):
        absorption_ratio(np.zeros((40, 3)), 2)
