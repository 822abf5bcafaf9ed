"""From one day's raw chain to both option-implied estimates."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from bankrisk.errors import NotEnoughDataError
from bankrisk.quant.options.chain import CleanChain, Discount, RawChain
from bankrisk.quant.options.cleaning import clean_chain
from bankrisk.quant.options.entropy import EntropyFit, Scale, fit_entropy
from bankrisk.quant.options.hull_white import FIXED_RATES, HullWhite
from bankrisk.quant.options.jump_fit import fit_jump_to_default
from bankrisk.quant.options.jump_surface import JumpFit

Fit = TypeVar("Fit")


@dataclass(frozen=True)
class DayEstimate:
    """Each model has either a fit or a reason that says which data would supply one."""

    chain: CleanChain
    entropy: EntropyFit | None
    entropy_reason: str | None
    jump: JumpFit | None
    jump_reason: str | None


def estimate_day(
    raw: RawChain, discount: Discount, rates: HullWhite = FIXED_RATES, scale: Scale = "forward"
) -> DayEstimate:
    """Clean the chain once and fit both models. Bad or missing quotes never raise."""
    chain = clean_chain(raw, discount)
    entropy, entropy_reason = _fit_or_reason(lambda: fit_entropy(chain, scale))
    jump, jump_reason = _fit_or_reason(lambda: fit_jump_to_default(chain, rates))
    return DayEstimate(chain, entropy, entropy_reason, jump, jump_reason)


def _fit_or_reason(fit: Callable[[], Fit]) -> tuple[Fit | None, str | None]:
    try:
        return fit(), None
    except NotEnoughDataError as error:
        return None, str(error)
