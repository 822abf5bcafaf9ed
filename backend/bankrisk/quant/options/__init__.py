"""Default probabilities and losses implied by share options.

For each bank and day:

    day = estimate_day(RawChain(days, strike, is_call, bid, ask, open_interest, spot), discount)
    day.entropy, day.jump                                  a fit, or None with a reason beside it
    pod_range(day.chain, day.entropy)                      how far the quotes' spreads move the PoD
    implied_lgd(day.jump, CdsMarket(spread, ted_spread, sovereign_spread), discount)

Now and then, over a history: `calibrate_hull_white`, `fit_maturity_correction` and `correlate`.
`simulate_chain` makes quotes with a known answer. `DROP_REASONS` puts cleaning's codes into words.
"""

from bankrisk.quant.options.chain import CleanChain, Discount, RawChain, flat_discount
from bankrisk.quant.options.cleaning import MODEL_DAYS, clean_chain
from bankrisk.quant.options.correlation import Correlation, correlate
from bankrisk.quant.options.daily import DayEstimate, estimate_day
from bankrisk.quant.options.density import Density
from bankrisk.quant.options.entropy import EntropyFit, PodRange, fit_entropy, pod_range
from bankrisk.quant.options.flags import DROP_REASONS
from bankrisk.quant.options.heston import HestonJump
from bankrisk.quant.options.hull_white import (
    FIXED_RATES,
    HullWhite,
    calibrate_hull_white,
    with_share_correlation,
)
from bankrisk.quant.options.jump_fit import fit_jump_to_default
from bankrisk.quant.options.jump_paper import alternating_step, historical_volatility
from bankrisk.quant.options.jump_surface import HazardEstimate, JumpFit
from bankrisk.quant.options.lgd import (
    CdsMarket,
    ImpliedLgd,
    OneYearCds,
    benchmark_hazard,
    implied_lgd,
)
from bankrisk.quant.options.maturity import MaturityCorrection, fit_maturity_correction
from bankrisk.quant.options.simulation import Listing, Quoting, simulate_chain

__all__ = [
    "DROP_REASONS",
    "FIXED_RATES",
    "MODEL_DAYS",
    "CdsMarket",
    "CleanChain",
    "Correlation",
    "DayEstimate",
    "Density",
    "Discount",
    "EntropyFit",
    "HazardEstimate",
    "HestonJump",
    "HullWhite",
    "ImpliedLgd",
    "JumpFit",
    "Listing",
    "MaturityCorrection",
    "OneYearCds",
    "PodRange",
    "Quoting",
    "RawChain",
    "alternating_step",
    "benchmark_hazard",
    "calibrate_hull_white",
    "clean_chain",
    "correlate",
    "estimate_day",
    "fit_entropy",
    "fit_jump_to_default",
    "fit_maturity_correction",
    "flat_discount",
    "historical_volatility",
    "implied_lgd",
    "pod_range",
    "simulate_chain",
    "with_share_correlation",
]
