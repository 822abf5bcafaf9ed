from dataclasses import replace

import numpy as np
import pytest

from bankrisk.errors import InvalidRequestError, NotEnoughDataError
from bankrisk.quant.options import (
    HullWhite,
    alternating_step,
    clean_chain,
    fit_jump_to_default,
    historical_volatility,
    simulate_chain,
)
from bankrisk.quant.options.jump_fit import as_good_as
from bankrisk.quant.options.jump_pricing import contract_table, price_terms
from bankrisk.quant.options.jump_search import HazardProfile
from tests.quant.options.chains import DISCOUNT, EXACT, LISTING, lognormal, noisy_chain, select


def cleaned(hazard, seed=0, **options):
    return clean_chain(noisy_chain(hazard, seed, **options), DISCOUNT)


@pytest.mark.parametrize("volatility", [0.2, 0.35, 0.6])
@pytest.mark.parametrize(("hazard", "tolerance"), [(0.03, 0.015), (0.30, 0.03)])
def test_recovers_the_hazard_from_noisy_heston_prices(hazard, tolerance, volatility):
    for seed in range(20):
        fit = fit_jump_to_default(cleaned(hazard, seed, volatility=volatility))
        assert fit.hazard == pytest.approx(hazard, abs=tolerance)
        assert fit.pd_interval[0] < fit.pd < fit.pd_interval[1]


def test_recovers_a_high_hazard_without_far_puts():
    listing = replace(LISTING, strikes=np.linspace(30, 75, 19))
    assert fit_jump_to_default(cleaned(0.3, listing=listing)).hazard == pytest.approx(0.3, abs=0.03)


def test_a_jump_shows_on_its_day_but_not_under_the_papers_scheme():
    truth = [0.03] * 5 + [0.30] * 5
    chains = [cleaned(hazard, seed) for seed, hazard in enumerate(truth)]
    found = [fit_jump_to_default(chain).hazard for chain in chains]
    assert found[:5] == pytest.approx(truth[:5], abs=0.015)
    assert found[5:] == pytest.approx(truth[5:], abs=0.03)
    hazard = 0.03
    for chain in chains:
        hazard = alternating_step(chain, hazard, volatility=0.3).hazard
    assert hazard < 0.1


@pytest.mark.parametrize("hazard", [0.0, 0.004, 0.1, 2.0])
def test_lognormal_prices_give_back_their_hazard(hazard):
    raw = simulate_chain(lognormal(hazard), replace(LISTING, american=False), EXACT)
    fit = fit_jump_to_default(clean_chain(raw, DISCOUNT), volatility=0.3)
    assert fit.hazard == pytest.approx(hazard, abs=2e-5)
    assert fit.quotes.share_inside_spread == 1


def test_the_models_own_prices_give_back_hazard_and_coefficients():
    rates, truth = HullWhite(0.2, 0.015, -0.3), np.array([0.004, -0.001, 0.0005, 0.003])

    def repriced(expiry):
        table = contract_table(expiry.moneyness, np.full(len(expiry.call), expiry.years), rates)
        terms = price_terms(table, 0.07, 0.3)
        return replace(expiry, call=terms[0] + truth @ terms[[1, 2, 4, 8]])

    chain = cleaned(0.07)
    chain = replace(chain, expiries=tuple(map(repriced, chain.expiries)))
    fit = fit_jump_to_default(chain, rates, volatility=0.3)
    assert fit.hazard == pytest.approx(0.07, abs=1e-6)
    assert list(fit.coefficients.values()) == pytest.approx(truth, abs=1e-6)
    assert fit.flags == ()
    step = alternating_step(chain, 0.07, rates, volatility=0.3)
    assert step.hazard == pytest.approx(0.07, abs=1e-6)
    assert step.flags == ("paper_scheme",)


@pytest.mark.parametrize("days", [LISTING.days, (370,)])
def test_the_reported_misfit_is_that_of_the_reported_prices(days):
    chain = cleaned(0.03, listing=replace(LISTING, days=days))
    fit = fit_jump_to_default(chain)
    quotes, squares = fit.quotes, []
    for term in days:
        bid, ask, model = (x[quotes.days == term] for x in (quotes.bid, quotes.ask, quotes.model))
        half = np.maximum(ask - bid, np.median(ask - bid)) / 2
        squares.append(np.mean(((model - (bid + ask) / 2) / half) ** 2))
    assert fit.misfit == pytest.approx(np.sqrt(np.mean(squares)), rel=1e-6)
    assert ("one_expiry" in fit.flags) == (len(days) == 1)


def test_the_search_finds_a_narrow_dip_that_the_grid_ranks_second():
    def misfit(hazard):
        return min(np.hypot(1.0, 10 * (hazard - 0.02)), np.hypot(0.5, 40 * (hazard - 0.42)))

    profile = HazardProfile(misfit)
    assert profile.hazard == pytest.approx(0.42, abs=1e-5)
    low, high = 0.02 - np.sqrt(0.0201) / 10, 0.42 + np.sqrt(0.7701) / 40
    assert profile.within(1.01) == pytest.approx((low, high), abs=1e-5)


def test_near_the_money_quotes_alone_are_flagged_as_weak():
    listing = replace(LISTING, strikes=np.linspace(46, 56, 6))
    assert "weakly_identified" in fit_jump_to_default(cleaned(0.01, listing=listing)).flags


def test_short_expiries_give_a_reason():
    raw = noisy_chain(0.03, listing=replace(LISTING, days=(150, 370)))
    with pytest.raises(NotEnoughDataError, match="6 to 18 months"):
        fit_jump_to_default(clean_chain(select(raw, raw.days == 150), DISCOUNT))


def test_settings_out_of_range_are_refused():
    with pytest.raises(InvalidRequestError, match="volatility"):
        fit_jump_to_default(cleaned(0.03), volatility=0.0)
    with pytest.raises(InvalidRequestError, match="previous hazard"):
        alternating_step(cleaned(0.03), float("nan"))


def test_historical_volatility_uses_the_last_twenty_returns():
    prices = np.exp(np.cumsum([1.0, -0.5, 0.0] + [0.01, -0.01] * 10))
    assert historical_volatility(prices) == pytest.approx(0.01 * np.sqrt(252 * 20 / 19))
    with pytest.raises(NotEnoughDataError):
        historical_volatility(prices[:20])


def test_a_fit_is_as_good_within_a_tenth_or_the_chi_square_margin_if_that_is_wider():
    assert as_good_as(2.0, freedom=100) == pytest.approx(2.2)
    assert as_good_as(2.0, freedom=4) == pytest.approx(2 * np.sqrt(1 + 3.84 / 4))
