"""Yahoo chains of July and August 2026, discounted at a flat 4%."""

import numpy as np
import pytest

from bankrisk.quant.options import estimate_day
from bankrisk.quant.options.entropy import quote_errors
from tests.quant.options.chains import DISCOUNT
from tests.quant.options.plain_entropy import plain_pod
from tests.quant.options.yahoo import read_chain

ZEROED = "JPM_2026-07-15T0413"
LARGE_BANKS = ("JPM", "BAC", "C", "WFC", "GS")


@pytest.fixture(scope="module")
def days(real_data):
    files = sorted((real_data / "options" / "chains").glob("*.json"))
    return {path.stem: estimate_day(read_chain(path), DISCOUNT) for path in files}


def of(days, prefix):
    found = [day for name, day in days.items() if name.startswith(prefix) and name != ZEROED]
    assert found
    return found


def test_every_usable_chain_fits_both_models(days):
    for day in of(days, ""):
        assert 0 < day.entropy.pod < day.entropy.bound
        assert 0 < day.jump.pd < 1
        assert "poor_fit" not in day.entropy.flags + day.jump.flags


def test_the_zeroed_chain_gives_reasons_and_no_estimate(days):
    day = days[ZEROED]
    assert day.entropy is None
    assert day.jump is None
    assert "with no bid" in day.entropy_reason
    assert "with no bid" in day.jump_reason


@pytest.mark.parametrize(("ticker", "pod_bp"), [("JPM", 2), ("BAC", 4), ("C", 23), ("HTZ", 620)])
def test_pods_of_14_july_match_an_independent_implementation(days, ticker, pod_bp):
    found = 1e4 * of(days, f"{ticker}_2026-07-14")[0].entropy.pod
    assert found == pytest.approx(pod_bp, rel=0.02, abs=0.5)


@pytest.mark.parametrize(
    ("ticker", "bound_bp"), [("JPM", 13), ("BAC", 26), ("C", 68), ("HTZ", 1940), ("BYND", 3270)]
)
def test_bounds_of_14_july_match_an_independent_implementation(days, ticker, bound_bp):
    found = 1e4 * of(days, f"{ticker}_2026-07-14")[0].entropy.bound
    assert found == pytest.approx(bound_bp, rel=0.002, abs=0.5)


@pytest.mark.parametrize("ticker", ["BYND", "HTZ", "C"])
def test_real_pods_agree_with_the_plain_solver(days, ticker):
    day = of(days, f"{ticker}_2026-07-14")[0]
    density = day.entropy.density
    expiry = next(expiry for expiry in day.chain.expiries if expiry.days == day.entropy.days)
    errors = quote_errors(expiry.half_spread, expiry.open_interest)
    plain = plain_pod(density.knots, expiry.call, errors, density.depth)
    assert density.default_mass == pytest.approx(plain, rel=1e-5)


def test_a_penny_stocks_pod_does_not_hang_on_its_calls_beyond_ten_forwards(days):
    day = of(days, "BYND_2026-07-14")[0]
    expiry = next(expiry for expiry in day.chain.expiries if expiry.days == day.entropy.days)
    near = expiry.moneyness < 10
    assert not near.all()
    knots = np.concatenate([[0], expiry.moneyness[near], [10]])
    errors = quote_errors(expiry.half_spread, expiry.open_interest)[near]
    pods = [plain_pod(knots, expiry.call[near], errors, depth) for depth in np.arange(1, 21) / 40]
    assert day.entropy.pod == pytest.approx(sum(pods) / 21, rel=0.03)


@pytest.mark.parametrize("ticker", LARGE_BANKS)
def test_the_density_reprices_large_banks_inside_their_spreads(days, ticker):
    for day in of(days, f"{ticker}_"):
        assert day.entropy.quotes.share_inside_spread >= 0.9


def test_hazard_rates_are_steady_and_near_an_independent_implementations(days):
    """That one gave 65 to 81 bp for JPM and about 45% for HTZ."""
    jpm = np.array([day.jump.hazard for day in of(days, "JPM")])
    assert np.median(jpm) == pytest.approx(0.0073, abs=0.0008)
    assert jpm.max() < 1.25 * jpm.min()
    for day in of(days, "HTZ"):
        assert day.jump.hazard == pytest.approx(0.45, abs=0.03)


def test_a_calm_banks_hazard_above_its_put_bound_is_flagged(days):
    fit = of(days, "JPM_2026-07-14")[0].jump
    assert fit.pd > fit.pd_bound
    assert "above_bound" in fit.flags
