"""The ISDA standard CDS model over whole histories: one row is one trade date.

contracts = Contracts.standard(trade_dates, tenor_months)
discount = DiscountCurves.flat(zero_rates)
curves = bootstrap(contracts, Quotes.par(spreads, recoveries), discount)
curves.default_rates(horizons)
"""

from bankrisk.quant.cds.calendars import calendar_of
from bankrisk.quant.cds.contracts import Contracts
from bankrisk.quant.cds.curves import HazardCurves, QuoteStatus
from bankrisk.quant.cds.pricer import (
    Legs,
    Quotes,
    bootstrap,
    price,
    quoted_spread_to_upfront,
    upfront_to_quoted_spread,
)

__all__ = [
    "Contracts",
    "HazardCurves",
    "Legs",
    "QuoteStatus",
    "Quotes",
    "bootstrap",
    "calendar_of",
    "price",
    "quoted_spread_to_upfront",
    "upfront_to_quoted_spread",
]
