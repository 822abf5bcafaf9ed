from dataclasses import replace

import numpy as np
import pytest

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.options import clean_chain, fit_entropy, simulate_chain
from tests.quant.options.chains import (
    DISCOUNT,
    EXACT,
    LISTING,
    lognormal,
    noisy_chain,
    select,
    split,
)


def fit(chain, **options):
    return fit_entropy(clean_chain(chain, DISCOUNT), **options)


@pytest.mark.parametrize("hazard", [0.05, 0.3, 1.5])
def test_finds_most_of_a_known_default_mass_and_stays_under_the_bound(hazard):
    found = fit(noisy_chain(hazard))
    truth = -np.expm1(-hazard * found.days / 365)
    assert 0.6 * truth < found.pod < truth < found.bound
    assert found.flags == ()


def test_a_share_that_cannot_default_has_no_pod():
    assert fit(simulate_chain(lognormal(0.0), LISTING, EXACT)).pod < 1e-5


def test_the_density_and_its_default_mass_add_up_to_one():
    found = fit(noisy_chain(0.3))
    prices, values = found.density.curve(points=4000, tail=1e-6)
    assert np.trapezoid(values, prices) + found.density.default_mass == pytest.approx(1, abs=1e-4)
    assert found.density.moments().mean == pytest.approx(found.density.forward)
    assert (
        abs(found.density.default_mass - found.pod) == np.abs(found.pod_by_depth - found.pod).min()
    )


def test_open_interest_decides_which_of_two_clashing_quotes_is_met():
    chain = noisy_chain(0.05)
    stale = (chain.strike == 40) & ~chain.is_call & (chain.days == 190)
    chain = replace(chain, bid=chain.bid + 0.5 * stale, ask=chain.ask + 0.5 * stale)

    def miss(contracts):
        quotes = fit(replace(chain, open_interest=np.where(stale, contracts, 100.0))).quotes
        return abs(quotes.model - (quotes.bid + quotes.ask) / 2)[quotes.strike == 40][0]

    assert miss(1e5) < 0.05
    assert miss(0.0) > 0.4


def test_without_open_interest_weights_are_equal_and_flagged():
    chain = noisy_chain(0.05)
    missing = fit(replace(chain, open_interest=None))
    assert missing.flags == ("equal_weights",)
    assert missing.pod == pytest.approx(fit(replace(chain, open_interest=0 * chain.bid + 7)).pod)


def test_the_dollar_rule_depends_on_the_share_price():
    chain = noisy_chain(0.05)
    cheap, dear = (fit(split(chain, ratio), scale="dollar").pod for ratio in (10, 0.125))
    assert cheap > 2 * dear
    assert "strikes_beyond_top" in fit(split(chain, 1 / 14), scale="dollar").flags
    with pytest.raises(NotEnoughDataError, match="below 850"):
        fit(split(chain, 0.05), scale="dollar")


def test_takes_the_usable_expiry_nearest_half_a_year():
    chain = noisy_chain(0.05, listing=replace(LISTING, days=(129, 140, 185, 215, 221)))
    assert fit(chain).days == 185
    assert fit(select(chain, (chain.days != 185) | (chain.strike == 50))).days == 215
    with pytest.raises(NotEnoughDataError, match="130 to 220 days"):
        fit(select(chain, np.isin(chain.days, (129, 221))))


def test_calls_alone_fit_flagged_and_without_a_bound():
    chain = simulate_chain(lognormal(0.2), LISTING, EXACT)
    calls = fit(replace(select(chain, chain.is_call), dividend_yield=0.03))
    assert calls.pod == pytest.approx(fit(chain).pod, rel=0.05)
    assert calls.bound is None
    assert calls.flags == ("assumed_forward", "calls_only")


@pytest.mark.parametrize("seed", range(5))
def test_stale_last_prices_still_give_a_density_flagged(seed):
    chain = noisy_chain(0.5, seed, 1.0, replace(LISTING, strikes=np.linspace(10, 150, 140)))
    random = np.random.default_rng(seed)
    last = chain.ask * random.lognormal(0, 0.7 * (random.random(len(chain.ask)) < 0.1))
    found = fit(replace(chain, bid=last, ask=last))
    assert found.density.moments().mean == pytest.approx(found.density.forward, rel=1e-4)
    assert "poor_fit" in found.flags
