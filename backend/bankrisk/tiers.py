"""The ranks of debt that a quote, a bond or an estimate can refer to."""

from typing import Literal, get_args

Tier = Literal["senior", "senior_non_preferred", "subordinated"]
# From the last to take a loss to the first.
TIERS: tuple[Tier, ...] = get_args(Tier)
