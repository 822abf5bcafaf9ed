"""The one cleaning step that both option models rest on."""

from collections import Counter

import numpy as np

from bankrisk.quant.arrays import Bools, Floats, Ints
from bankrisk.quant.options.bound import put_bound
from bankrisk.quant.options.chain import DAYS_A_YEAR, CleanChain, Discount, Expiry, RawChain
from bankrisk.quant.options.early_exercise import intrinsic_value, premiums_in_prices
from bankrisk.quant.options.forwards import Carry, parity_forward

MODEL_DAYS = (130, 548)
# An ask this many times the most that the option can pay is a placeholder such as 9999.
SENTINEL_MULTIPLE = 2.0
# Half a cent on a share of 50: the precision of an expiry in which every bid equals its ask.
LOCKED_HALF_SPREAD = 1e-4
LEAST_HALF_SPREAD = 1e-6
# So many strikes that agree on a forward outweigh the share price; fewer may just be stale.
CONVINCING_PAIRS = 3
# With no strike under this share of the forward, the quotes say little of the left tail.
LOW_STRIKE = 0.9


class _Sieve:
    """Drops rows of the raw chain, counting each under the first rule that takes it."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()

    def drop(self, rows: Ints, fails: Bools, reason: str) -> Ints:
        self.counts[reason] += int(np.count_nonzero(fails))
        return rows[~fails]

    def drop_all(self, rows: Ints, reason: str) -> None:
        self.counts[reason] += len(rows)


def clean_chain(
    raw: RawChain, discount: Discount, days: tuple[int, int] = MODEL_DAYS
) -> CleanChain:
    """Reduce a raw chain to one European call price for each usable strike and expiry.

    Only expiries within `days` are kept; the default spans both models. Kept and dropped quotes
    add up to the raw chain. A chain with nothing usable has no expiries and raises no error.
    """
    sieve = _Sieve()
    quoted = _quoted_rows(raw, days, sieve)
    terms = np.unique(raw.days[quoted])
    expiries = []
    for term, factor in zip(terms.tolist(), discount(terms / DAYS_A_YEAR).tolist(), strict=True):
        carry = Carry(term / DAYS_A_YEAR, factor, raw.spot, raw.dividend_yield)
        expiry = _clean_expiry(raw, quoted[raw.days[quoted] == term], carry, sieve)
        if expiry is not None:
            expiries.append(expiry)
    return CleanChain(tuple(expiries), dict(+sieve.counts))


def _quoted_rows(raw: RawChain, days: tuple[int, int], sieve: _Sieve) -> Ints:
    """Standard contracts with a believable bid and ask, once each, by expiry, right and strike."""
    rows = np.arange(len(raw.days))
    rows = sieve.drop(rows, (raw.days < max(days[0], 1)) | (raw.days > days[1]), "other_expiry")
    if raw.standard is not None:
        rows = sieve.drop(rows, ~raw.standard[rows], "non_standard")
    strike, bid, ask = raw.strike[rows], raw.bid[rows], raw.ask[rows]
    most = np.where(raw.is_call[rows], raw.spot or np.inf, strike)
    broken = ~np.isfinite(strike) | (strike <= 0) | (bid < 0) | (ask < 0) | np.isinf(ask)
    rows = sieve.drop(rows, broken | (ask > SENTINEL_MULTIPLE * most), "sentinel")
    rows = sieve.drop(rows, ~(raw.bid[rows] > 0), "zero_bid")
    rows = sieve.drop(rows, ~(raw.ask[rows] > 0), "no_ask")
    rows = sieve.drop(rows, raw.bid[rows] > raw.ask[rows], "crossed")

    spread = raw.ask[rows] - raw.bid[rows]
    contract = (raw.strike[rows], raw.is_call[rows], raw.days[rows])
    order = np.lexsort((spread, -_open_interest(raw, rows), *contract))
    repeated = np.zeros(len(rows), dtype=np.bool_)
    repeated[1:] = np.all([key[order][1:] == key[order][:-1] for key in contract], axis=0)
    return sieve.drop(rows[order], repeated, "duplicate")


def _clean_expiry(raw: RawChain, rows: Ints, carry: Carry, sieve: _Sieve) -> Expiry | None:
    forward, flags = _forward(raw, rows, carry)
    if forward is None:
        sieve.drop_all(rows, "contradicts_spot" if "forward_mismatch" in flags else "no_forward")
        return None
    deep_puts = _puts_in_the_money(raw, rows, forward, carry.discount)

    # A chain fetched overnight keeps only stale in-the-money calls, which must not pass for this.
    if raw.is_call[rows].all() and raw.strike[rows].max() >= forward:
        flags.append("calls_only")
    else:
        in_the_money = raw.is_call[rows] == (raw.strike[rows] < forward)
        rows = sieve.drop(rows, in_the_money, "in_the_money")
    rows = rows[np.argsort(raw.strike[rows])]
    unit = forward * carry.discount
    moneyness, is_call, price = (
        raw.strike[rows] / forward,
        raw.is_call[rows],
        _mid(raw, rows) / unit,
    )
    if raw.american:
        price -= premiums_in_prices(
            moneyness, is_call, price, carry.interest, carry.dividend(forward)
        )
    half_spread = (raw.ask[rows] - raw.bid[rows]) / (2 * unit)
    impossible = (price + half_spread <= intrinsic_value(moneyness, is_call)) | (
        price >= np.where(is_call, 1.0, moneyness)
    )
    call = np.where(is_call, price, price + 1 - moneyness)[~impossible]
    rows = sieve.drop(rows, impossible, "impossible_price")
    if len(rows) == 0:
        return None

    puts = rows[~raw.is_call[rows]]
    if raw.strike[rows[0]] > LOW_STRIKE * forward:
        flags.append("no_low_strike")
    puts = puts if len(puts) else deep_puts
    if (np.maximum.accumulate(raw.bid[puts])[:-1] > raw.ask[puts][1:]).any():
        flags.append("puts_out_of_order")
    return Expiry(
        days=int(raw.days[rows[0]]),
        discount=carry.discount,
        forward=forward,
        row=rows,
        strike=raw.strike[rows],
        is_call=raw.is_call[rows],
        bid=raw.bid[rows],
        ask=raw.ask[rows],
        open_interest=_open_interest(raw, rows),
        call=call,
        half_spread=_floored(half_spread[~impossible]),
        pod_bound=put_bound(raw.strike[puts], raw.ask[puts], carry.discount),
        flags=tuple(flags),
    )


def _forward(raw: RawChain, rows: Ints, carry: Carry) -> tuple[float | None, list[str]]:
    calls, puts = rows[raw.is_call[rows]], rows[~raw.is_call[rows]]
    strike, of_call, of_put = np.intersect1d(
        raw.strike[calls], raw.strike[puts], assume_unique=True, return_indices=True
    )
    if len(strike):
        mids = _mid(raw, calls[of_call]), _mid(raw, puts[of_put])
        forward = parity_forward(strike, *mids, carry, raw.american)
        if forward is not None and raw.spot is None:
            return forward, ["no_spot"] if raw.american else []
        if raw.spot is not None:
            if forward is not None and 0.5 < forward / raw.spot < 2:
                return forward, [] if carry.explains(forward) else ["forward_mismatch"]
            assumed = carry.assumed_forward() if len(strike) < CONVINCING_PAIRS else None
            return assumed, ["assumed_forward", "forward_mismatch"]
    return carry.assumed_forward(), ["assumed_forward"]


def _puts_in_the_money(raw: RawChain, rows: Ints, forward: float, discount: float) -> Ints:
    """Those not offered below what they must pay. They bound the PoD where no other put does."""
    least = (raw.strike[rows] - forward) * discount
    return rows[~raw.is_call[rows] & (least >= 0) & (raw.ask[rows] > least)]


def _mid(raw: RawChain, rows: Ints) -> Floats:
    return (raw.bid[rows] + raw.ask[rows]) / 2


def _open_interest(raw: RawChain, rows: Ints) -> Floats:
    if raw.open_interest is None:
        return np.zeros(len(rows))
    contracts = raw.open_interest[rows]
    return np.where(np.isfinite(contracts) & (contracts > 0), contracts, 0.0)


def _floored(half_spread: Floats) -> Floats:
    """A locked quote takes the narrowest open spread. A floor in cents would move with a split."""
    unlocked = half_spread[half_spread > 0]
    floor = unlocked.min() if len(unlocked) else LOCKED_HALF_SPREAD
    return np.maximum(half_spread, max(floor, LEAST_HALF_SPREAD))
