"""Zero curves from smoothed par yields, as the riskless model is shown them (section 3.1)."""

import numpy as np

from bankrisk.quant.arrays import Floats
from bankrisk.quant.discount import DiscountCurves

# Leaves the Treasury's ten maturities six degrees of freedom, as many as a Svensson curve has.
SMOOTHING = 1.0
_FEWEST_TO_SMOOTH = 5


def smoothed_zero_rates(tenors: Floats, yields: Floats, smoothing: float = SMOOTHING) -> Floats:
    """Zero rates [days, tenors] from par yields of that shape; NaN where not quoted.

    Each day's cubic smoothing spline minimises Σ error² + `smoothing` × ∫ curvature², with
    maturities in years. It is read at every half-year, and those par yields are bootstrapped.
    """
    from scipy.interpolate import make_smoothing_spline

    zeros = np.full(yields.shape, np.nan)
    patterns, pattern_of_day = np.unique(np.isfinite(yields), axis=0, return_inverse=True)
    for number, quoted in enumerate(patterns):
        if not quoted.any():
            continue
        cells = np.ix_(pattern_of_day == number, quoted)
        times, par = tenors[quoted], yields[cells]
        if len(times) >= _FEWEST_TO_SMOOTH:
            coupon_dates = np.arange(np.ceil(2 * times[0]) / 2, times[-1], 0.5)
            # The spline is linear in the yields, so one for each tenor serves every day.
            splines = [
                make_smoothing_spline(times, one, lam=smoothing) for one in np.eye(len(times))
            ]
            times = np.union1d(times, coupon_dates)
            par = par @ np.array([spline(times) for spline in splines])
        zeros[cells] = DiscountCurves.from_par_yields(times, par).zero_rates(tenors[quoted])
    return zeros
