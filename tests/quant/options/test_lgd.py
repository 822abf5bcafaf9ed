from dataclasses import replace

import numpy as np
import pytest

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.options import (
    CdsMarket,
    OneYearCds,
    benchmark_hazard,
    clean_chain,
    fit_jump_to_default,
    flat_discount,
    implied_lgd,
)
from tests.quant.options.chains import DISCOUNT, noisy_chain

CURVE = flat_discount(0.03)


@pytest.fixture(scope="module")
def fit():
    fitted = fit_jump_to_default(clean_chain(noisy_chain(0.03), DISCOUNT))
    return replace(fitted, hazard=0.03, hazard_interval=(0.02, 0.04), hazard_bound=0.05, flags=())


@pytest.mark.parametrize(("seller", "spread_bp"), [(0, 181.357), (0.01, 180.732), (0.04, 178.864)])
def test_reference_spreads_and_the_lgd_back_from_them(fit, seller, spread_bp):
    """The spreads were computed independently, by quadrature."""
    assert 1e4 * OneYearCds(CURVE).par_spread(0.03, 0.6, seller) == pytest.approx(
        spread_bp, abs=5e-4
    )
    found = implied_lgd(fit, CdsMarket(spread_bp / 1e4, ted_spread=0.6 * seller), CURVE)
    assert found.lgd == pytest.approx(0.6, abs=2e-6)
    assert found.lgd_without_counterparty == pytest.approx(0.6 * spread_bp / 181.357, abs=2e-6)
    assert found.floor < found.interval[0] < found.lgd < found.interval[1]
    assert found.flags == ()


@pytest.mark.parametrize("hazard", [1e-6, 0.03, 3.0])
@pytest.mark.parametrize("rate", [-0.01, 0.15])
def test_the_benchmark_inverts_the_closed_form(hazard, rate):
    total = hazard + rate
    annuity = 0.25 * np.exp(-total * np.arange(1, 5) / 4).sum()
    spread = 0.6 * hazard * -np.expm1(-total) / total / annuity
    assert benchmark_hazard(spread, flat_discount(rate)) == pytest.approx(hazard, rel=1e-5)


def test_the_sovereign_spread_moves_from_the_rate_to_the_hazard(fit):
    shifted = implied_lgd(fit, CdsMarket(0.02, 0.005, sovereign_spread=0.01), CURVE)
    by_hand = implied_lgd(replace(fit, hazard=0.04), CdsMarket(0.02, 0.005), flat_discount(0.02))
    assert (shifted.lgd, shifted.pd) == pytest.approx((by_hand.lgd, by_hand.pd))


def test_a_bailed_out_bank_has_a_high_pd_and_a_low_lgd(fit):
    found = implied_lgd(replace(fit, hazard=1.2), CdsMarket(0.0181357), CURVE)
    assert found.benchmark_pd == pytest.approx(-np.expm1(-0.03), rel=1e-5)
    assert found.pd_ratio == pytest.approx(np.expm1(-1.2) / np.expm1(-0.03), rel=1e-5)
    assert found.lgd < 0.02
    assert found.flags == ("lgd_below_floor", "no_counterparty_risk")


def test_an_lgd_above_one_is_flagged_and_not_clipped(fit):
    found = implied_lgd(replace(fit, hazard_interval=(0.0, 0.04)), CdsMarket(0.06, 0.0), CURVE)
    assert found.lgd == pytest.approx(0.6 * 600 / 181.357, rel=1e-5)
    assert found.interval[1] is None
    assert found.flags == ("lgd_above_one",)


def test_no_hazard_or_no_spread_gives_a_reason(fit):
    with pytest.raises(NotEnoughDataError, match="no default risk"):
        implied_lgd(replace(fit, hazard=0.0), CdsMarket(0.01), CURVE)
    with pytest.raises(NotEnoughDataError, match="positive one-year CDS spread"):
        implied_lgd(fit, CdsMarket(float("nan")), CURVE)
