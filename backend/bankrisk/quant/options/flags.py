"""Why a quote is dropped and why an estimate is doubtful, in words for the user."""

from bankrisk.quant.options.chain import CleanChain

DROP_REASONS = {
    "other_expiry": "too near to expiry or too far from it",
    "non_standard": "adjusted or mini contracts",
    "sentinel": "with a placeholder for a price or strike",
    "no_ask": "with no ask",
    "crossed": "with the bid above the ask",
    "duplicate": "repeating another quote's contract",
    "zero_bid": "with no bid",
    "no_forward": "with no forward, for lack of a share price or of calls and puts at one strike",
    "in_the_money": "in the money",
    "impossible_price": "priced outside what the option can pay",
}

FLAGS = {
    "calls_only": "No put has a bid, so the estimate rests on in-the-money calls, often stale.",
    "assumed_forward": "The forward is from spot and an assumed dividend yield, not from parity.",
    "no_spot": "Without a share price, the early-exercise premium assumes a dividend yield.",
    "equal_weights": "There is no open interest, so quotes are weighted by their spreads alone.",
    "strikes_beyond_top": "Calls struck above the density's upper limit were left out of the fit.",
    "poor_fit": "The model misses the quotes by much more than their spreads.",
    "above_bound": "The estimate is above what puts allow: it includes crashes short of default.",
    "constant_hazard": "The history is too short for quantile curves; scaled by constant hazard.",
    "one_expiry": "Only one expiry of 6 to 18 months is usable.",
    "at_limit": "The hazard rate is at the edge of the range searched, 0 to 500% a year.",
    "rate_model_at_limit": "Rate volatility does not fall with tenor as the rate model assumes.",
    "weakly_identified": "Hazard rates several times apart fit the quotes equally well.",
    "fixed_rates": "No rate model was calibrated, so interest rates are taken as certain.",
    "paper_scheme": "One alternating step from the previous hazard rate; it lags the market badly.",
    "lgd_above_one": "The CDS spread is wider than a total loss at the option-implied PD explains.",
    "lgd_below_floor": "The LGD is below the least that put prices allow.",
    "no_counterparty_risk": "There is no TED spread, so the CDS seller is taken to be riskless.",
}


def explain_drops(chain: CleanChain) -> str:
    """A sentence on what cleaning left of a chain, largest loss first."""
    total = chain.kept + sum(chain.dropped.values())
    if total == 0:
        return "The chain has no quotes."
    ranked = sorted(chain.dropped.items(), key=lambda item: -item[1])
    losses = "; ".join(f"{count} {DROP_REASONS[reason]}" for reason, count in ranked)
    return f"Of {total} quotes {chain.kept} are usable" + (f" ({losses})." if losses else ".")
