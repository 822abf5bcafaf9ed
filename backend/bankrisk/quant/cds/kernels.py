"""Compiled loops of the ISDA model. Time runs in days from the trade date; rates are per day.

A default is observed at the end of a day, so a period that accrues from `start` to `end` is at
risk over (start − 1, end − 1]. The last period accrues one more day and runs to the maturity.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import njit

from bankrisk.quant.arrays import Floats, Ints
from bankrisk.quant.cds.curves import QuoteStatus

# A hazard of 100 a year means default within about four days: no quote can tell more from it.
MAX_HAZARD = 100.0
_PRICE_TOLERANCE = 1e-14
_MAX_STEPS = 100
_FITTED, _MISSING, _NEGATIVE, _UNREACHABLE = (int(status) for status in QuoteStatus)


class Market(NamedTuple):
    """Calendar tables (days since 1970) and, for each trade date, its dates and discount curve."""

    roll_days: Floats
    coupon_days: Floats
    trade_days: Floats
    first_periods: Ints
    accrued_years: Floats
    settlement_discounts: Floats
    rate_ends: Floats
    forward_rates: Floats


@njit(nogil=True, cache=True, inline="always")
def _decay_moments(x: float) -> tuple[float, float, float]:
    """exp(−x) and the integrals over u in [0, 1] of exp(−xu) and u·exp(−xu)."""
    if abs(x) < 0.05:
        # The closed form cancels near zero; eight terms are exact to rounding.
        tail = 1 / 720 - x * (1 / 5040 - x * (1 / 40320 - x * (1 / 362880)))
        remainder = 1 / 2 - x * (1 / 6 - x * (1 / 24 - x * (1 / 120 - x * tail)))
        mean = 1 - x * remainder
        return 1 - x * mean, mean, mean - remainder
    decay = math.exp(-x)
    mean = (1 - decay) / x
    return decay, mean, (mean - decay) / x


@njit(nogil=True, cache=True, error_model="numpy")
def _walk(
    market: Market,
    day: int,
    periods: tuple[int, int],
    opening: tuple[float, float, float],
    hazard_ends: Floats,
    hazards: Floats,
) -> tuple[float, float, tuple[float, float, float]]:
    """Integrate both legs from the start of one period to the roll date that ends the contract.

    `opening` is (protection, annuity, survival × discount) at that start. Returns protection per
    unit loss, the dirty annuity, and the same triple at the start of the last period, from which
    a longer contract can carry on. `hazard_ends` and `market.rate_ends` close with infinity.
    """
    first, maturity_roll = periods
    protection, annuity, weight = opening
    trade_day = market.trade_days[day]
    now = max(market.coupon_days[first] - trade_day - 1, 0.0)
    rate_node = hazard_node = 0
    for period in range(first, maturity_roll):
        accrual_start = market.coupon_days[period] - trade_day
        payment = market.coupon_days[period + 1] - trade_day
        end = payment - 1
        if period == maturity_roll - 1:
            opening = (protection, annuity, weight)
            end = market.roll_days[maturity_roll] - trade_day
        while now < end:
            while market.rate_ends[rate_node] <= now:
                rate_node += 1
            while hazard_ends[hazard_node] <= now:
                hazard_node += 1
            span = min(end, market.rate_ends[rate_node], hazard_ends[hazard_node]) - now
            hazard = hazards[hazard_node]
            decay, mean, moment = _decay_moments(
                (hazard + market.forward_rates[day, rate_node]) * span
            )
            defaults = weight * hazard * span
            protection += defaults * mean
            # ISDA counts the day of default as half a day more.
            annuity += defaults * ((now - accrual_start + 1.5) * mean + span * moment) / 360
            weight *= decay
            now += span
        wait, cursor, node = 0.0, end, rate_node
        while cursor < payment:
            step = max(min(payment, market.rate_ends[node]) - cursor, 0.0)
            wait += market.forward_rates[day, node] * step
            cursor += step
            node += 1
        annuity += weight * _decay_moments(wait)[0] * (end + 1 - accrual_start) / 360
    return protection, annuity, opening


@njit(nogil=True, cache=True, error_model="numpy")
def price_legs(
    market: Market, maturity_rolls: Ints, node_days: Floats, daily_hazards: Floats
) -> tuple[Floats, Floats]:
    """Protection per unit loss and clean risky annuity, both valued at cash settlement."""
    protections = np.full(maturity_rolls.shape, np.nan)
    annuities = np.full(maturity_rolls.shape, np.nan)
    ends, hazards = np.empty(node_days.shape[1]), np.empty(node_days.shape[1])
    for day in range(len(maturity_rolls)):
        nodes = 0
        for node in range(node_days.shape[1]):
            if not math.isnan(daily_hazards[day, node]):
                ends[nodes], hazards[nodes] = node_days[day, node], daily_hazards[day, node]
                nodes += 1
        if nodes == 0:
            continue
        ends[nodes - 1] = np.inf
        settlement = market.settlement_discounts[day]
        for tenor in range(maturity_rolls.shape[1]):
            periods = (market.first_periods[day], maturity_rolls[day, tenor])
            if periods[1] > periods[0]:
                protection, annuity, _ = _walk(market, day, periods, (0.0, 0.0, 1.0), ends, hazards)
                protections[day, tenor] = protection / settlement
                annuities[day, tenor] = annuity / settlement - market.accrued_years[day]
    return protections, annuities


@njit(nogil=True, cache=True, error_model="numpy")
def bootstrap_hazards(
    market: Market, maturity_rolls: Ints, coupons: Floats, upfronts: Floats, losses: Floats
) -> tuple[Floats, Ints]:
    """Solve the yearly hazards one maturity after another, leaving out quotes that none fits."""
    solved = np.full(coupons.shape, np.nan)
    status = np.full(coupons.shape, _MISSING)
    ends, hazards = np.empty(coupons.shape[1]), np.empty(coupons.shape[1])
    for day in range(len(coupons)):
        nodes, first, opening = 0, market.first_periods[day], (0.0, 0.0, 1.0)
        for tenor in range(coupons.shape[1]):
            coupon, roll = coupons[day, tenor], maturity_rolls[day, tenor]
            cash = upfronts[day, tenor] - coupon * market.accrued_years[day]
            target = cash * market.settlement_discounts[day]
            if math.isnan(target) or roll <= first:
                continue
            ends[nodes] = np.inf
            # Secant steps inside a bracket. An end of the range is tried only when a step
            # leaves through it, which is how a quote is found to be out of reach.
            low, high, low_tried, high_tried = 0.0, MAX_HAZARD, False, False
            trial = solved[day, tenor - 1] if tenor else np.nan
            if math.isnan(trial):
                trial = min(max(coupon, 1e-4) / losses[day], MAX_HAZARD)
            previous = previous_error = np.nan
            outcome = _UNREACHABLE
            for _ in range(_MAX_STEPS):
                hazards[nodes] = trial / 365
                protection, annuity, closing = _walk(
                    market, day, (first, roll), opening, ends, hazards
                )
                error = losses[day] * protection - coupon * annuity - target
                if abs(error) < _PRICE_TOLERANCE:
                    outcome = _FITTED
                    break
                if error > 0:
                    high, high_tried = trial, True
                else:
                    low, low_tried = trial, True
                if high == low:
                    outcome = _NEGATIVE if error > 0 else _UNREACHABLE
                    break
                slope = (error - previous_error) / (trial - previous)
                if math.isnan(previous):
                    # As if all of the annuity still to come were at risk: close when calm.
                    slope = losses[day] * (annuity - opening[1] - closing[2] * 0.25 * (nodes > 0))
                previous, previous_error = trial, error
                trial -= error / slope
                if not low < trial < high:
                    if error > 0 and not low_tried:
                        trial = low
                    elif error < 0 and not high_tried:
                        trial = min(4 * low + 0.01, high)
                    else:
                        trial = (low + high) / 2
            status[day, tenor] = outcome
            if outcome == _FITTED:
                solved[day, tenor] = trial
                ends[nodes] = market.roll_days[roll] - market.trade_days[day]
                nodes, first, opening = nodes + 1, roll - 1, closing
    return solved, status
