from dataclasses import replace

import numpy as np
import pytest

from bankrisk.errors import InvalidRequestError
from bankrisk.quant.options import DROP_REASONS, HestonJump, RawChain, clean_chain, simulate_chain
from tests.quant.options.chains import DISCOUNT, EXACT, LISTING, RATE, noisy_chain, select

MODEL = HestonJump(0.03, 0.3)


def true_forward(expiry):
    return LISTING.spot * np.exp((RATE - LISTING.dividend_yield) * expiry.years)


def test_every_quote_is_kept_or_counted_under_its_reason():
    rows = [
        (180, 45, False, 2.0, 2.2, None),
        (180, 50, False, 4.0, 4.2, "in_the_money"),
        (180, 50, True, 3.5, 3.7, None),
        (180, 50, True, 3.0, 4.0, "duplicate"),
        (30, 50, True, 1.0, 1.1, "other_expiry"),
        (180, 55, True, 1.0, 9999, "sentinel"),
        (180, 56, True, -99.99, 1.0, "sentinel"),
        (180, np.nan, True, 1.0, 1.1, "sentinel"),
        (180, 60, True, 0.0, 0.1, "zero_bid"),
        (180, 61, True, np.nan, 0.1, "zero_bid"),
        (180, 62, True, 0.3, 0.0, "no_ask"),
        (180, 65, True, 0.3, 0.2, "crossed"),
        (180, 10, False, 11.0, 12.0, "impossible_price"),
        (180, 70, True, 0.1, 0.2, "non_standard"),
    ]
    *columns, reasons = zip(*rows, strict=True)
    standard = [reason != "non_standard" for reason in reasons]
    chain = clean_chain(RawChain(*columns, spot=49.0, standard=standard), DISCOUNT)
    assert chain.dropped == {reason: reasons.count(reason) for reason in reasons if reason}
    assert set(DROP_REASONS) - set(chain.dropped) == {"no_forward", "contradicts_spot"}
    assert chain.expiries[0].row.tolist() == [0, 2]


@pytest.mark.parametrize(("american", "tolerance"), [(False, 1e-9), (True, 2e-5)])
def test_recovers_forwards_and_european_calls_of_a_dividend_payer(american, tolerance):
    raw = simulate_chain(MODEL, replace(LISTING, american=american), EXACT)
    chain = clean_chain(raw, DISCOUNT)
    assert [expiry.days for expiry in chain.expiries] == list(LISTING.days)
    for expiry in chain.expiries:
        assert expiry.forward == pytest.approx(true_forward(expiry), rel=tolerance)
        european = MODEL.calls(expiry.moneyness, expiry.years)
        assert expiry.call == pytest.approx(european, abs=tolerance)
        assert expiry.as_quoted(expiry.call) == pytest.approx((expiry.bid + expiry.ask) / 2)


def test_ignoring_early_exercise_would_bias_the_forward():
    raw = simulate_chain(MODEL, replace(LISTING, dividend_yield=0.0), EXACT)
    naive = clean_chain(replace(raw, american=False), DISCOUNT).expiries[2]
    cleaned = clean_chain(raw, DISCOUNT).expiries[2]
    truth = LISTING.spot / cleaned.discount
    assert truth - naive.forward > 10 * abs(truth - cleaned.forward)
    assert cleaned.forward == pytest.approx(truth, rel=2e-4)


def test_two_stale_quotes_and_a_missing_spot_leave_the_forward():
    raw = noisy_chain(0.03)
    stale = 6.0 * (raw.is_call & np.isin(raw.strike, (45, 47.5)))
    raw = replace(raw, bid=raw.bid + stale, ask=raw.ask + stale, spot=None, dividend_yield=0.03)
    for expiry in clean_chain(raw, DISCOUNT).expiries:
        assert expiry.forward == pytest.approx(true_forward(expiry), rel=3e-3)
        assert expiry.flags == ("no_spot",)


def test_calls_without_a_spot_have_no_forward():
    raw = noisy_chain(0.03)
    chain = clean_chain(replace(select(raw, raw.is_call), spot=float("nan")), DISCOUNT)
    assert chain.expiries == ()
    assert chain.dropped["no_forward"] > 0


def test_leftover_in_the_money_calls_are_not_a_chain_of_calls():
    raw = noisy_chain(0.03)
    left = raw.is_call & (raw.strike < 40)
    assert clean_chain(replace(raw, bid=raw.bid * left, ask=raw.ask * left), DISCOUNT).kept == 0


def test_columns_of_different_lengths_are_refused():
    with pytest.raises(InvalidRequestError, match="one ask for each"):
        RawChain([180], [50.0], [True], [1.0], [1.1, 1.2])
