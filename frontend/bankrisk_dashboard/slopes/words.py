"""The study's numbers and variables as a reader knows them."""

import re

from bankrisk_dashboard.common import formatting

SIGNIFICANT = 0.05
SLOPES = ("3-1", "7-3", "10-5", "10-3")
NAMES = {
    "slope": "Slope",
    "rating": "rating",
    "ratings": "Ratings",
    "level": "Spread level",
    "firm": "Accounting ratios",
    "firm_interactions": "Ratios × leverage",
    "firm_squares": "Ratios squared",
    "market": "Stock market and output",
    "term_structure": "Riskless rates",
    "return_on_assets": "return on assets",
    "loans_to_assets": "loans to assets",
    "nonperforming_loans": "non-performing loans",
    "net_charge_offs": "net charge-offs",
    "assets_to_equity": "leverage",
    "all": "All",
    "low_rating": "Rated below A−",
    "high_rating": "Rated A− or better",
    "small": "Smaller half by assets",
    "large": "Larger half by assets",
    "low_leverage": "Less levered half",
    "high_leverage": "More levered half",
}


def bp(value: float | None, decimals: int = 0, *, signed: bool = False) -> str:
    return formatting.number(None if value is None else value * 1e4, decimals, signed=signed)


def percent(share: float | None, decimals: int = 0) -> str:
    return formatting.ABSENT if share is None else f"{formatting.number(share * 100, decimals)}%"


def p_value(value: float | None) -> str:
    return "<0.001" if value is not None and value < 0.001 else formatting.number(value, 3)


def slope_name(slope: str) -> str:
    return "Y − ".join(slope.split("-")) + "Y"


def variable(name: str) -> str:
    """ "slope_0.25y*rating^2" is "3M slope × rating²"."""
    parts = []
    for part in name.split("*"):
        base, squared = part.removesuffix("^2"), "²" if part.endswith("^2") else ""
        slope = re.fullmatch(r"slope_([\d.]+)y", base)
        parts.append(
            (f"{formatting.tenor(float(slope[1]))} slope" if slope else NAMES[base]) + squared
        )
    text = " × ".join(parts)
    return text[0].upper() + text[1:]
