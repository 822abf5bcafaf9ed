"""The PoD's range, and the quotes that earn a flag, on simulated chains."""

from dataclasses import replace

import numpy as np
import pytest

from bankrisk.quant.options import (
    HestonJump,
    Quoting,
    clean_chain,
    estimate_day,
    fit_entropy,
    pod_range,
    simulate_chain,
)
from tests.quant.options.chains import DISCOUNT, LISTING, noisy_chain, select, split

SIX_MONTHS = replace(LISTING, days=(190,))


def pod_and_range(raw):
    chain = clean_chain(raw, DISCOUNT)
    fit = fit_entropy(chain)
    return fit.pod, pod_range(chain, fit)


@pytest.mark.parametrize("hazard", [0.01, 0.03, 0.3])
def test_the_range_covers_the_noise_free_pod_about_nine_times_in_ten(hazard):
    exact = simulate_chain(HestonJump(hazard, 0.3), SIX_MONTHS, Quoting(0.0, 0.03, tick=1e-9))
    truth, _ = pod_and_range(exact)
    random, covered = np.random.default_rng(1), []
    for _ in range(150):
        noise = random.uniform(-1, 1, len(exact.bid)) * (exact.ask - exact.bid) / 2
        _, span = pod_and_range(replace(exact, bid=exact.bid + noise, ask=exact.ask + noise))
        covered.append(span.low <= truth <= span.high)
    assert np.mean(covered) == pytest.approx(0.9, abs=0.075)  # Three standard errors


def test_the_range_repeats_itself_survives_a_split_and_is_flagged_only_where_wide():
    calm, distressed = (noisy_chain(hazard, listing=SIX_MONTHS) for hazard in (0.005, 0.3))
    (pod, wide), (_, narrow) = pod_and_range(calm), pod_and_range(distressed)
    assert wide.low < pod < wide.high
    assert pod_and_range(calm)[1] == wide
    assert vars(pod_and_range(split(calm, 10))[1]) == pytest.approx(vars(wide), rel=1e-4)
    assert (wide.flags, narrow.flags) == (("wide_range",), ())


def test_a_sound_chain_earns_none_of_the_flags():
    day = estimate_day(noisy_chain(0.03), DISCOUNT)
    doubts = {"no_low_strike", "forward_mismatch", "puts_out_of_order"}
    assert not doubts & {*day.entropy.flags, *day.jump.flags}
    assert day.jump.bound_flags == ()


def test_a_put_dearer_than_one_at_a_higher_strike_is_flagged():
    def with_stale_put(*days):
        raw = noisy_chain(0.03)
        stale = 0.4 * (np.isin(raw.days, days) & ~raw.is_call & (raw.strike == 17.5))
        return estimate_day(replace(raw, bid=raw.bid + stale, ask=raw.ask + stale), DISCOUNT)

    one, most = with_stale_put(190), with_stale_put(190, 370)
    assert "puts_out_of_order" in one.entropy.flags
    assert "puts_out_of_order" not in one.jump.flags + one.jump.bound_flags
    assert "puts_out_of_order" in most.jump.flags
    assert most.jump.bound_flags == ("puts_out_of_order",)


@pytest.mark.parametrize("spot", [40.0, 70.0])
def test_a_share_price_far_from_the_forward_is_flagged(spot):
    day = estimate_day(replace(noisy_chain(0.03), spot=spot), DISCOUNT)
    assert "forward_mismatch" in set(day.entropy.flags) & set(day.jump.flags)


def test_a_share_price_from_after_a_split_gives_a_reason_and_no_estimate():
    day = estimate_day(replace(noisy_chain(0.03), spot=500.0), DISCOUNT)
    assert (day.entropy, day.jump) == (None, None)
    assert "over twice the share price" in day.jump_reason


def test_the_one_year_bound_comes_from_puts_that_cover_the_year_if_any_do():
    raw = noisy_chain(0.03)
    short, long, both = (
        estimate_day(select(raw, np.isin(raw.days, days)), DISCOUNT).jump
        for days in ([280], [540], [280, 540])
    )
    assert (short.bound_flags, both.bound_flags) == (("bound_extrapolated",), ())
    assert both.pd_bound == long.pd_bound != short.pd_bound


def test_puts_in_the_money_are_checked_too_where_they_set_the_bound():
    raw = noisy_chain(0.3, listing=replace(SIX_MONTHS, strikes=np.arange(55.0, 80.0, 2.5)))
    dear = 5.0 * (~raw.is_call & (raw.strike == 70))
    sound, stale = (
        clean_chain(replace(raw, bid=raw.bid + more, ask=raw.ask + more), DISCOUNT).expiries[0]
        for more in (0, dear)
    )
    assert sound.is_call.all()
    assert (sound.bound_flags, stale.bound_flags) == ((), ("puts_out_of_order",))
