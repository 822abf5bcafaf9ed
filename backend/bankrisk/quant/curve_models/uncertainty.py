"""Standard errors that allow for errors correlated across tenors, tiers and months."""

import numpy as np

from bankrisk.quant.arrays import Floats

MAX_PERSISTENCE = 0.97
MIN_FREEDOM = 2.0
ERAS = 4


def standard_errors(residuals: Floats, jacobian: Floats) -> Floats:
    """Sandwich errors from residuals [month, tier, horizon] and slopes [month, horizon, parameter].

    The larger of two estimates. One clusters by month and allows for autocorrelation. The other
    is a jackknife over four eras, which sees errors that last for years: a fit absorbs much of
    those, so they hardly show from month to month. Each is widened by Student's t over the normal
    quantile, so that 1.96 errors either side is a 95% interval.
    """
    from scipy.special import ndtri, stdtrit

    if not jacobian.shape[2]:
        return np.empty(0)
    counts = np.isfinite(residuals).sum(axis=1)
    # Parameters are scaled to unit curvature, so that one threshold suits them all.
    scale = np.sqrt(counts.ravel() @ jacobian.reshape(counts.size, -1) ** 2).clip(min=1e-100)
    slopes = jacobian / scale
    scores = (np.nansum(residuals, axis=1)[:, None, :] @ slopes).transpose(0, 2, 1)
    curvatures = (slopes * counts[:, :, None]).transpose(0, 2, 1) @ slopes
    total = curvatures.sum(axis=0) + 1e-14 * np.eye(scale.size)

    # How far the estimate would move without each month, and without each era.
    by_month = np.linalg.solve(total - curvatures, scores)[:, :, 0]
    eras = np.arange(ERAS) * len(scores) // ERAS
    # A tenor quoted in one era alone leaves nothing to refit: its error comes from the months.
    inverses = np.linalg.pinv(total - np.add.reduceat(curvatures, eras), 1e-12, hermitian=True)
    by_era = (inverses @ np.add.reduceat(scores, eras))[:, :, 0]

    variances, freedom = np.transpose([variance_of_sum(series) for series in by_month.T])
    monthly = np.sqrt(variances) * stdtrit(freedom, 0.975)
    jackknife = np.sqrt((ERAS - 1) * (by_era**2).mean(axis=0)) * stdtrit(ERAS - 1, 0.975)
    return np.maximum(monthly, jackknife) / ndtri(0.975) / scale


def variance_of_sum(series: Floats) -> tuple[float, float]:
    """Variance of the sum of a persistent series, and the degrees of freedom behind it.

    Curve errors last for many months and Newey-West alone sees only the first few, so the series
    is first whitened by its AR(1) coefficient ρ, corrected for small-sample bias. Its n months
    count as n (1 − ρ)/(1 + ρ) independent ones.
    """
    size = series.size
    centred = series - series.mean()
    variation = centred[:-1] @ centred[:-1]
    if variation == 0:
        return 0.0, size - 1.0
    slope = centred[1:] @ centred[:-1] / variation
    persistence = min(max(slope + (1 + 3 * slope) / size, 0.0), MAX_PERSISTENCE)
    shocks = centred[1:] - persistence * centred[:-1]
    lags = int(4 * (size / 100) ** (2 / 9))
    variance = shocks @ shocks
    for lag in range(1, lags + 1):
        variance += 2 * (1 - lag / (lags + 1)) * (shocks[lag:] @ shocks[:-lag])
    freedom = max(size * (1 - persistence) / (1 + persistence) - 1, MIN_FREEDOM)
    return float(variance * size / (size - 2) / (1 - persistence) ** 2), float(freedom)
