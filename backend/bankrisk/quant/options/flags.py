"""Why a quote is dropped, in words for the user."""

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
    "contradicts_spot": "implying under half or over twice the share price, as after a split",
    "in_the_money": "in the money",
    "impossible_price": "priced outside what the option can pay",
}


def explain_drops(chain: CleanChain) -> str:
    """A sentence on what cleaning left of a chain, largest loss first."""
    total = chain.kept + sum(chain.dropped.values())
    if total == 0:
        return "The chain has no quotes."
    ranked = sorted(chain.dropped.items(), key=lambda item: -item[1])
    losses = "; ".join(f"{count} {DROP_REASONS[reason]}" for reason, count in ranked)
    return f"Of {total} quotes {chain.kept} are usable" + (f" ({losses})." if losses else ".")
