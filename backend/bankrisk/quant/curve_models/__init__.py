"""Four rival one-factor models of a bank's default-rate curve (Spencer 2016).

    model       parameters                    state
    df          drift, lag                    distance to default
    black_cox   drift                         distance to default
    cir         kappa, kappa_theta, sigma     hazard
    ols         intercept_5y, slope_5y, ...   first principal component of the rates

`calibrate` on month-ends, `track` every day with the fit's parameters and weights, and draw the
curve at any other state with `model_rates`. `compare` tests the fits against each other.
`restraint` holds a distance to default on its scale where the curves do not, and bounds it.
"""

from bankrisk.quant.curve_models.calibration import calibrate
from bankrisk.quant.curve_models.comparison import Comparison, compare, schwarz_test, vuong_test
from bankrisk.quant.curve_models.models import MODELS, model_rates, track
from bankrisk.quant.curve_models.results import CurveFit, CurveStates, TenorError
from bankrisk.quant.curve_models.sample import HORIZONS

__all__ = [
    "HORIZONS",
    "MODELS",
    "Comparison",
    "CurveFit",
    "CurveStates",
    "TenorError",
    "calibrate",
    "compare",
    "model_rates",
    "schwarz_test",
    "track",
    "vuong_test",
]
