from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bankrisk.fitting.engine import registry
from bankrisk.quant.options import RawChain, estimate_day, flat_discount
from tests.quant.options.chains import DISCOUNT, noisy_chain, select, split

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def answers(chain):
    day = estimate_day(chain, DISCOUNT)
    return day.entropy.pod, day.entropy.bound, day.jump.pd, *day.jump.pd_interval


@given(st.floats(0.005, 1.0), st.floats(0.01, 100), st.integers(0, 99), st.booleans())
def test_a_stock_split_changes_nothing(hazard, ratio, seed, locked):
    chain = noisy_chain(hazard, seed)
    if locked:
        chain = replace(chain, bid=np.where(np.arange(len(chain.bid)) % 7, chain.bid, chain.ask))
    assert answers(split(chain, ratio)) == pytest.approx(answers(chain), rel=1e-5, abs=1e-12)


def test_the_order_of_quotes_changes_nothing():
    chain = noisy_chain(0.05)
    shuffled = select(chain, np.random.default_rng(0).permutation(len(chain.bid)))
    assert answers(shuffled) == answers(chain)


@st.composite
def uncrossed_chains(draw):
    """Positive, uncrossed and otherwise arbitrary: most are full of arbitrage."""
    quote = st.tuples(
        st.sampled_from([140, 190, 370]),
        st.floats(0.01, 30) | st.sampled_from([0.5, 0.9, 1.0, 1.1, 2.0]),
        st.booleans(),
        st.floats(1e-6, 1.5),
        st.floats(0, 0.5),
        st.floats(0, 1e6),
    )
    quotes = draw(st.lists(quote, min_size=draw(st.sampled_from([0, 30])), max_size=60))
    days, strike, is_call, bid, spread, interest = np.array(quotes).reshape(-1, 6).T
    unit = draw(st.floats(0.05, 5000))
    spot = draw(st.sampled_from([unit, unit, None]))
    return RawChain(days, strike * unit, is_call, bid * unit, (bid + spread) * unit, interest, spot)


@settings(max_examples=150)
@given(uncrossed_chains(), st.floats(-0.02, 0.2), st.sampled_from(["forward", "dollar"]))
def test_any_uncrossed_chain_gives_a_probability_or_a_reason(chain, rate, scale):
    day = estimate_day(chain, flat_discount(rate), scale=scale)
    assert day.chain.kept + sum(day.chain.dropped.values()) == len(chain.bid)
    for fit, reason in (day.entropy, day.entropy_reason), (day.jump, day.jump_reason):
        assert (fit is None) == bool(reason)
        if fit:
            assert np.isfinite(fit.quotes.model).all()
            assert set(fit.flags) <= set(registry.flags())
    if day.entropy:
        assert 0 <= day.entropy.pod <= 1
    if day.jump:
        assert 0 <= day.jump.pd_interval[0] <= day.jump.pd <= day.jump.pd_interval[1] < 1
