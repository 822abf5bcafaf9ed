"""Standard errors that allow for errors correlated across tenors, tiers and months."""

import numpy as np

from bankrisk.quant.arrays import Floats

MAX_PERSISTENCE = 0.97


def standard_errors(residuals: Floats, jacobian: Floats) -> Floats:
    """Sandwich errors from residuals [month, tier, horizon] and slopes [month, horizon, parameter].

    A month is one cluster. Its influence is how far the estimate would move without it, which,
    unlike the plain score, does not understate the few crisis months that the fit bends towards.
    """
    counts = np.isfinite(residuals).sum(axis=1)
    scores = np.nansum(residuals, axis=1)[:, None, :] @ jacobian
    curvatures = (jacobian * counts[:, :, None]).transpose(0, 2, 1) @ jacobian
    total = curvatures.sum(axis=0)
    ridge = np.diag(1e-12 * total.diagonal() + 1e-300)
    influence = np.linalg.solve(total - curvatures + ridge, scores.transpose(0, 2, 1))[:, :, 0]
    return np.sqrt([variance_of_sum(series) for series in influence.T])


def variance_of_sum(series: Floats) -> float:
    """Variance of the sum of a persistent series: Newey-West after AR(1) prewhitening.

    Curve errors last for many months, and Newey-West alone sees only the first few. The
    prewhitening is Andrews and Monahan's (1992), with Kendall's correction of the coefficient's
    small-sample bias.
    """
    size = series.size
    centred = series - series.mean()
    variation = centred[:-1] @ centred[:-1]
    if variation == 0:
        return 0.0
    slope = centred[1:] @ centred[:-1] / variation
    persistence = min(max(slope + (1 + 3 * slope) / size, 0.0), MAX_PERSISTENCE)
    shocks = centred[1:] - persistence * centred[:-1]
    lags = int(4 * (size / 100) ** (2 / 9))
    variance = shocks @ shocks
    for lag in range(1, lags + 1):
        variance += 2 * (1 - lag / (lags + 1)) * (shocks[lag:] @ shocks[:-lag])
    return float(variance * size / (size - 2) / (1 - persistence) ** 2)
