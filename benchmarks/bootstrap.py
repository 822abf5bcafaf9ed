"""The hazard bootstrap against QuantLib's, per simulated eight-tenor curve, on one core."""

import numpy as np
import QuantLib as ql

from bankrisk.quant.arrays import Floats
from bankrisk.quant.cds import Contracts, Quotes, bootstrap
from bankrisk.quant.discount import DiscountCurves
from benchmarks.timing import best_seconds

TENOR_MONTHS = np.array([6, 12, 24, 36, 48, 60, 84, 120])
DATES = np.busday_offset("2016-01-04", np.arange(2500))
RATE, RECOVERY = 0.02, 0.4
QUANTLIB_EVERY = 10


def simulated_spreads() -> Floats:
    """Levels from 30 to 1,500 bp; calm curves slope up and distressed ones invert."""
    level = np.geomspace(0.003, 0.15, len(DATES))[:, None]
    return level * (TENOR_MONTHS / 60) ** (0.35 - 0.13 * np.log(level / 0.003))


def ours(spreads: Floats) -> Floats:
    contracts = Contracts.standard(DATES, TENOR_MONTHS)
    quotes = Quotes.par(spreads, np.full(len(DATES), RECOVERY))
    curves = bootstrap(contracts, quotes, DiscountCurves.flat(np.full(len(DATES), RATE)))
    return curves.default_probabilities(np.array([5.0]))[:, 0]


def quantlib(spreads: Floats) -> Floats:
    probabilities = []
    for date, curve in zip(DATES[::QUANTLIB_EVERY], spreads[::QUANTLIB_EVERY], strict=True):
        today = ql.DateParser.parseISO(str(date))
        ql.Settings.instance().evaluationDate = today
        discount = ql.YieldTermStructureHandle(ql.FlatForward(today, RATE, ql.Actual365Fixed()))
        helpers = [
            ql.SpreadCdsHelper(
                spread, ql.Period(int(months), ql.Months), 0, ql.WeekendsOnly(), ql.Quarterly,
                ql.Following, ql.DateGeneration.CDS2015, ql.Actual360(), RECOVERY, discount,
                True, True, ql.Date(), ql.Actual360(True), True, ql.CreditDefaultSwap.ISDA,
            )
            for months, spread in zip(TENOR_MONTHS, curve, strict=True)
        ]  # fmt: skip
        hazards = ql.PiecewiseFlatHazardRate(today, helpers, ql.Actual365Fixed())
        probabilities.append(hazards.defaultProbability(5.0))
    return np.array(probabilities)


def main() -> None:
    spreads = simulated_spreads()
    peer_curves = len(DATES[::QUANTLIB_EVERY])
    own = best_seconds(lambda: ours(spreads)) / len(DATES)
    peer = best_seconds(lambda: quantlib(spreads)) / peer_curves
    gap = np.abs(ours(spreads)[::QUANTLIB_EVERY] - quantlib(spreads)).max()
    print(f"bankrisk  {own * 1e6:8.1f} µs a curve")
    print(f"QuantLib  {peer * 1e6:8.1f} µs a curve")
    print(f"ratio     {peer / own:8.0f} times; five-year PDs differ by {gap:.1e} at most")


if __name__ == "__main__":
    main()
