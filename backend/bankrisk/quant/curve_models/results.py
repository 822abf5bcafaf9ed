"""What a calibration and a daily inversion return. Rates and errors are decimals a year."""

from dataclasses import dataclass

from bankrisk.quant.arrays import Bools, Floats


@dataclass(frozen=True)
class TenorError:
    """How well a model fits one horizon of one tier (Spencer 2016, Table 4)."""

    tier: str
    horizon: float
    observations: int
    rmse: float
    mean_error: float  # market less model
    r_squared: float | None  # negative if worse than the mean; None if the rate never moves


@dataclass(frozen=True)
class CurveFit:
    """One model calibrated to one bank's month-end curves."""

    model: str
    parameters: dict[str, float]
    # Robust to errors correlated across tenors and months. A parameter at a bound has no entry.
    standard_errors: dict[str, float]
    weights: Floats  # of the first principal component, by horizon; they sum to one
    log_likelihood: float
    bic: float  # 2 × log-likelihood − parameters × ln(observations): higher is better
    rmse: float
    observations: int  # rates, not months
    months: int
    converged: bool
    at_bound: bool  # a parameter ended on the edge of its range
    months_at_bound: int  # months whose state did
    tenor_errors: tuple[TenorError, ...]
    residuals: Floats  # market less model, [months given, tier, horizon]; NaN where not used


@dataclass(frozen=True)
class CurveStates:
    """A model's reading of each day. All are NaN (`at_bound` false) on a day with no quote."""

    state: Floats  # distance to default (DF, Black-Cox), hazard (CIR) or weighted rate (OLS)
    hazard: Floats  # the default rate at horizon zero; always zero for Black-Cox
    rates: Floats  # fitted, [days, horizon]
    # No distance reaches the curve and the nearest is shown, or an affine hazard is negative.
    at_bound: Bools
