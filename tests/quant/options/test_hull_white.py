import numpy as np
import pytest
import QuantLib as ql
from scipy.integrate import quad

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.options import HullWhite, calibrate_hull_white, with_share_correlation

TENORS = np.array([0.25, 1.0, 2.0, 5.0, 10.0])


def dates(count):
    return np.datetime64("2020-01-01") + np.arange(count)


@pytest.mark.parametrize("reversion", [1e-9, 6e-4, 8e-4, 0.1, 3.0])
def test_loadings_are_the_integrals(reversion):
    def b(time):
        return -np.expm1(-reversion * time) / reversion

    expected = b(1.5), quad(b, 0, 1.5)[0], quad(lambda time: b(time) ** 2, 0, 1.5)[0]
    found = np.ravel(HullWhite(reversion, 0.01).loadings(np.array([1.5])))
    assert found == pytest.approx(expected, rel=1e-8)


def test_recovers_the_parameters_behind_quantlibs_curves():
    random, reversion, volatility = np.random.default_rng(1), 0.25, 0.012
    model = ql.Vasicek(0.03, reversion, 0.03, volatility)
    short = [0.03]
    for shock in random.standard_normal(1499):
        short.append(
            short[-1] + reversion * (0.03 - short[-1]) / 365 + volatility * shock / 365**0.5
        )
    zeros = -np.log([[model.discountBond(0, t, rate) for t in TENORS] for rate in short]) / TENORS
    zeros[100:110] = np.nan
    found = calibrate_hull_white(dates(1500), TENORS, zeros)
    assert found.mean_reversion == pytest.approx(reversion, rel=1e-4)
    assert found.volatility == pytest.approx(volatility, rel=0.05)
    assert found.flags == ()


def test_a_pinned_short_end_is_flagged():
    moves = np.random.default_rng(2).normal(0, 5e-4, (250, 1)) * np.sqrt(TENORS / 10)
    assert calibrate_hull_white(dates(250), TENORS, moves.cumsum(0)).flags == (
        "rate_model_at_limit",
    )


def test_a_short_history_gives_a_reason():
    with pytest.raises(NotEnoughDataError, match="21 dates"):
        calibrate_hull_white(dates(5), TENORS, np.full((5, 5), 0.03))


def test_share_correlation():
    shocks = np.random.default_rng(3).multivariate_normal([0, 0], [[1, -0.4], [-0.4, 1]], 3000)
    rates, prices = 5e-4 * shocks[:, 0].cumsum(), np.exp(0.02 * shocks[:, 1].cumsum())
    model = HullWhite(0.1, 0.01)
    assert with_share_correlation(model, rates, prices).correlation == pytest.approx(-0.4, abs=0.04)
    assert with_share_correlation(model, 0 * rates, prices) == model
