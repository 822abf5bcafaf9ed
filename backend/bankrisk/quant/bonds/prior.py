"""Empirical Bayes: the values towards which every firm-quarter is shrunk."""

from dataclasses import dataclass

import numpy as np

from bankrisk.quant.arrays import Floats

# The starting deviations count for this many firm-quarters, so that a few cannot shrink them to
# nothing. The starting means are as doubtful as their deviations say.
_STARTING_WEIGHT = 5
_ROUNDS = 200


@dataclass(frozen=True)
class Prior:
    """Independent normal distributions over `likelihood.COORDINATES`."""

    means: Floats
    deviations: Floats


STARTING_PRIOR = Prior(
    means=np.array([1.0, 0.0, np.log(0.3), np.log(0.4), 0.0, 0.0, 0.0, np.log(0.05), 0.0]),
    deviations=np.array([10.0, 1.0, 0.7, 0.7, 0.3, 0.3, 0.5, 0.8, 1.0]),
)


def pooled_prior(points: Floats, information: Floats, used: Prior) -> Prior:
    """By EM, from modes [quarters, coordinates] found under `used` and their Fisher information.

    Each quarter's likelihood is taken as normal around its mode. The level of the spread is
    never pooled: a bank in trouble must not be drawn towards the rest.
    """
    size = points.shape[1]
    start = Prior(STARTING_PRIOR.means[:size], STARTING_PRIOR.deviations[:size])
    evidence = (
        np.einsum("qij,qj->qi", information, points) + (points - used.means) / used.deviations**2
    )
    means, variances = used.means, used.deviations**2
    count = len(points) + _STARTING_WEIGHT
    for _ in range(_ROUNDS):
        covariances = np.linalg.inv(information + np.diag(1 / variances))
        modes = np.einsum("qij,qj->qi", covariances, evidence + means / variances)
        doubt = variances / start.deviations**2
        means = (modes.sum(axis=0) + doubt * start.means) / (len(points) + doubt)
        scatter = (modes - means) ** 2 + np.diagonal(covariances, axis1=1, axis2=2)
        variances = (scatter.sum(axis=0) + _STARTING_WEIGHT * start.deviations**2) / count
        means[0], variances[0] = start.means[0], start.deviations[0] ** 2
    return Prior(means, np.sqrt(variances))
